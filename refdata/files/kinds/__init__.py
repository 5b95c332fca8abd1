"""The file of each kind of record: its columns, its export, and the changes that its import makes."""
