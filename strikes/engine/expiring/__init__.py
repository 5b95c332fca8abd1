"""Which expiries exist, from their first day to their last."""
