"""Change requests: drafting, checking, approving and applying them."""
