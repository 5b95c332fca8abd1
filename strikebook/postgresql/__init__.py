"""The servers' database backend."""
