"""All that touches the world: studies, files, reports, the audit trail, the command line and the flows."""

__version__ = "1.0.0"
