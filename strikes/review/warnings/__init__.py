"""What is allowed, but may not be what the maker means."""
