"""The stages of a run as plain functions: tables in, `Results` out. Prefect and replay both call them."""
