"""The import paths of releases 1.0 and 1.1. Each gives the very module that took its place."""

import sys
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType

# A path that begins with one of these has moved.
MOVED = {
    "abclab.cli": "abclab.lab.command.cli",
    "abclab.colony": "abclab.hive.colony",
    "abclab.export": "abclab.lab.export",
    "abclab.parts": "abclab.hive.parts",
    "abclab.plots": "abclab.lab.plots",
    "abclab.reproduction": "abclab.lab.papers",
    "abclab.stats": "abclab.lab.stats",
    "abclab.studies": "abclab.lab.studies",
}


class OldPaths(Loader):
    """Teaches `import` the table above."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        """Claim an old path, and note the new one."""
        for old, new in MOVED.items():
            if f"{name}.".startswith(f"{old}."):
                return ModuleSpec(name, self, origin=new + name.removeprefix(old))
        return None

    def exec_module(self, module: ModuleType) -> None:
        """Put the real module in the place of the empty one that `import` has made."""
        assert module.__spec__ and module.__spec__.origin
        sys.modules[module.__name__] = import_module(module.__spec__.origin)
