"""The sealed run and its trail: manifest, ledger, verify, replay."""
