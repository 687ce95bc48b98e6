"""The `ruincal` command."""
