"""The reference data that staff maintain, the one way to change it, and the record of every change."""
