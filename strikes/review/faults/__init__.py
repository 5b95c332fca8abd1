"""What keeps a request from going on, as far as only the rules and the listed series show it."""
