"""Serves every released import path, from the table in `old_names.py`."""

import importlib
import operator
import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType
from typing import Any

from .old_names import OLD_NAMES

_PACKAGE = __name__.partition(".")[0]
_OLD_MODULES = {key.partition(":")[0] for key in OLD_NAMES}
_OLD_PACKAGES = {module.rpartition(".")[0] for module in _OLD_MODULES}


def load(name: str) -> ModuleType:
    """A module of the package, for a user's program. Any of the controller's classes get their former members."""
    module = importlib.import_module(f"{_PACKAGE}.{name}")
    if f"{_PACKAGE}.controller._physics.structure" in sys.modules or name.startswith("controller._estimation"):
        importlib.import_module(f"{_PACKAGE}._compat.controller")
    if f"{_PACKAGE}.controller._settings.schema" in sys.modules:
        importlib.import_module(f"{_PACKAGE}._compat.settings")
    return module


class _Forwarder(Loader):
    """Makes an empty module that looks each name up where it now lives."""

    def __init__(self, old: str) -> None:
        self._old = old

    def exec_module(self, module: ModuleType) -> None:
        module.__getattr__ = self._find

    def get_code(self, name: str) -> CodeType:
        """For `python -m`."""
        module = f"{_PACKAGE}.{OLD_NAMES[self._old]}"
        return compile(f"import runpy; runpy.run_module({module!r}, None, '__main__', True)", name, "exec")

    def _find(self, name: str) -> Any:
        if place := OLD_NAMES.get(f"{self._old}:{name}"):
            home, _, new_name = place.partition(":")
            return operator.attrgetter(new_name or name)(load(home))
        if name == "__all__":
            names = [key.partition(":")[2] for key in OLD_NAMES if key.startswith(f"{self._old}:")]
            home = load(OLD_NAMES[self._old])
            return [known for known in (*names, *getattr(home, "__all__", vars(home))) if not known.startswith("_")]
        # `from package import submodule` asks here first, and must be left to the import system.
        if not name.startswith("_") and f"{self._old}.{name}" not in _OLD_MODULES:
            return getattr(load(OLD_NAMES[self._old]), name)
        raise AttributeError(f"module '{_PACKAGE}.{self._old}' has no attribute {name!r}")


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        if package != _PACKAGE or old not in _OLD_MODULES:
            return None
        return ModuleSpec(name, _Forwarder(old), is_package=old in _OLD_PACKAGES)


def install() -> None:
    sys.meta_path.insert(0, _Finder())
