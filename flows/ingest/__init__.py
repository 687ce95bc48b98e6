"""Files and databases to checked Parquet tables."""
