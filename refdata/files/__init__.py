"""Spreadsheets in and out: one reader, one writer, and the layout of each kind of file."""
