"""The rules in the reader's words, for the pages and the review alike."""
