"""The public pages and the notice."""
