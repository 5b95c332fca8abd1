"""Roles, tokens, and the record of changes to them."""
