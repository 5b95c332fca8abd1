"""What must hold before a request can go on: within one record, and across the data set."""
