"""Getting the cells out of each format that we read: text, xlsx, xls and ods, packed or not."""
