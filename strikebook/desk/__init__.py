"""The admin's frame: its site, its menu and each role's front page."""
