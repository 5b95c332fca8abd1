"""What is computed from the reference data: expiries, ladders and listed series."""
