"""Working with the database itself: locks, bulk reads and writes, and its migrations."""
