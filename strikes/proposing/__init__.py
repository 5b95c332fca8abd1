"""Drafts that Strikebook writes for a maker: products fitted to their chains, and the optional updates."""
