"""The operators' pages: prices, runs, series and reconciliation."""

from strikes.admin import prices, runs, series

__all__ = ["prices", "runs", "series"]
