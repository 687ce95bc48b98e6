"""A line of business, from its table to what the engine takes."""

from calibrate.line.calibrated import CalibratedLine, calibrate_line, check_line, line_window

__all__ = ["CalibratedLine", "calibrate_line", "check_line", "line_window"]
