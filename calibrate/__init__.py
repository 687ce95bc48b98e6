"""Statistics: tables in, fitted laws and their diagnostics out."""
