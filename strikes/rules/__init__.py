"""From reference data to the engine's values, for a product whose rules change over time."""
