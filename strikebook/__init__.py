"""The Django project: settings, routes, middleware, and the commands that set up and serve it."""

import gc

from refdata import _old_paths
from strikebook._moved import MOVED as _MOVED

_old_paths.serve(__name__, _MOVED)

# Imports, approvals and batches hold hundreds of thousands of objects, which the default would scan over and over.
gc.set_threshold(20_000)
