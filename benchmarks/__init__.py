"""Benchmarks and accuracy studies. Run one with `python -m benchmarks.NAME`."""
