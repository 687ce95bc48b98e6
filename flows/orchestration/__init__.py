"""The Prefect flows, and the server they need. Nothing else in the product imports Prefect."""
