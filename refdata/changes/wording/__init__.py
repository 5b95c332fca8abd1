"""Changes and dated records in the words that staff use."""
