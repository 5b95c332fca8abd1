"""Months, and the days on which an exchange is open."""
