"""The rules before and after a change: which products get other answers, and how."""
