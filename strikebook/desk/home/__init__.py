"""The parts of the home page, each in the reader's words."""
