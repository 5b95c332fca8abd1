"""Corporate actions: their factors, the prices that they change, and their effect on listed series."""
