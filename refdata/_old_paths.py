"""Serving released module paths from the modules' new homes. Each app lists its own in `_moved.py`.

An old path gives the very module that the new path gives, so patching either one works.
"""

import sys
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

#: The new path of each old one.
_new_paths: dict[str, str] = {}
#: The packages that held the old modules. Some of them have no folder any more.
_old_packages: set[str] = set()


class _OldPackage(ModuleType):
    """A package whose moved modules are still its attributes."""

    def __getattr__(self, name: str) -> ModuleType:
        path = f"{self.__name__}.{name}"
        if path not in _new_paths and path not in _old_packages:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return import_module(path)

    def __setattr__(self, name: str, value: object) -> None:
        # A package can hold a function that has the name of its moved module. An import must not replace that.
        is_moved_module = isinstance(value, ModuleType) and f"{self.__name__}.{name}" in _new_paths
        if not is_moved_module or name not in vars(self):
            super().__setattr__(name, value)


class _OldPackageLoader(SourceFileLoader):
    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _OldPackage(spec.name)


class _Finder(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name in _new_paths:
            return ModuleSpec(name, self)
        if name not in _old_packages:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:
            return ModuleSpec(name, self, is_package=True)
        spec.loader = _OldPackageLoader(name, spec.origin)
        return spec

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _OldPackage(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        if module.__name__ in _new_paths:
            sys.modules[module.__name__] = import_module(_new_paths[module.__name__])


def serve(app: str, moved: Mapping[str, str]) -> None:
    """The app's `__init__` calls this, before any of its packages is imported."""
    _new_paths.update(moved)
    _old_packages.update(path.rpartition(".")[0] for path in moved)
    sys.modules[app].__class__ = _OldPackage


sys.meta_path.insert(0, _Finder())
