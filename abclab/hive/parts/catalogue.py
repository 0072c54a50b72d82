"""The built-in parts by name. Each plain function in their files is found and compiled here."""

from inspect import isfunction
from types import ModuleType

from abclab.hive.parts import moves, scouts, selections, starts
from abclab.plumbing.compiler.jit import Compiled, compiled


def _parts(module: ModuleType) -> dict[str, Compiled]:
    """Compile a file's plain functions in their places. Its helpers are compiled already."""
    own = [f for f in vars(module).values() if isfunction(f) and f.__module__ == module.__name__]
    vars(module).update(parts := {f.__name__: compiled(f) for f in own})
    return parts


_FILES = {"start": starts, "move": moves, "selection": selections, "scout": scouts}
PARTS = {kind: _parts(file) for kind, file in _FILES.items()}

# Moves that need more than two distinct sources.
SOURCES_NEEDED = {"best_1": 3, "best_2": 5, "either_base": 3, "best_either": 3, "from_other": 3}
# Selections that weigh sources by value. Deb's rules only compare, so constraints rule them out.
BY_VALUE = ("roulette", "karaboga", "disruptive")
