"""An exchange's own chains: reading them, taking them over, and holding them against the rules."""
