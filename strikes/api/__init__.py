"""The routes for ladders, expiries, prices and series."""
