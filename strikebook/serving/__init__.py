"""The web server: its process, its threads, its logs and its error pages."""
