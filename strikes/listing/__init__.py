"""Settlement prices, the daily run that lists new series, and chains from an exchange."""
