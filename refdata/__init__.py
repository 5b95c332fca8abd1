"""The reference data that staff maintain, the one way to change it, and the record of every change."""

from refdata import _old_paths
from refdata._moved import MOVED as _MOVED

_old_paths.serve(__name__, _MOVED)
