"""What the daily runs would list over given prices. Nothing is stored."""
