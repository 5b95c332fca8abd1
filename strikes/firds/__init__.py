"""ESMA's FIRDS files, read as an exchange's chains with their ISINs."""
