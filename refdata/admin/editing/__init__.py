"""The makers' pages for records: lists, forms, files and history."""
