"""Ultimate ruin where a formula exists."""
