"""The listing rules as pure functions of immutable values. Nothing here reads a database or a clock."""
