"""A product as it stands on a day: as first listed, with the amendments up to that day."""
