"""What is computed from the reference data: expiries, ladders and listed series."""

from refdata import _old_paths
from strikes._moved import MOVED as _MOVED

_old_paths.serve(__name__, _MOVED)
