"""Charts: what one shows, and its drawing as SVG."""
