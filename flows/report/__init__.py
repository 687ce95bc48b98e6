"""Stored results to HTML, PDF and a workbook."""
