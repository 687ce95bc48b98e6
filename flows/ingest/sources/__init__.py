"""Files, DataFrames and queries to sheets of cells."""
