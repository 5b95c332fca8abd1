"""The ledger's public events, pushed to subscribers."""
