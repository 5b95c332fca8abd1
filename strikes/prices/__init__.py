"""Settlement prices: storing them, and finding the one that counts for a day."""
