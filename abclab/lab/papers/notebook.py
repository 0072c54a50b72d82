"""What every notebook needs: its scale, a place for its files, and a view of source code."""

import inspect
import os
import sys
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from abclab.lab.papers.tables import captioned
from abclab.plumbing import checks, paths

if TYPE_CHECKING:
    from matplotlib.figure import Figure

T = TypeVar("T")

QUICK_FOLDER = "abclab-quick"
_SHOWN = tuple(f"abclab.{name}" for name in ("variants", "rivals", "functions", "hive."))


def results_folder(base: Path, quick: bool) -> Path:
    """Return where results go. Quick ones get their own folder, so they replace no others."""
    return base / QUICK_FOLDER if quick and base.name != QUICK_FOLDER else base


class Notebook:
    """A notebook's scale and output folder.

    Parameters
    ----------
    name : str
        The notebook's name, without its number.

    Attributes
    ----------
    quick : bool
        Whether this is a quick run, which ``ABCLAB_QUICK=1`` asks for.
    folder : pathlib.Path
        The folder that holds ``figures/`` and ``data/reproduced/``: ``ABCLAB_OUT`` if set, else
        the parent of a working folder named ``notebooks``, else the working folder. A quick run
        uses ``abclab-quick`` inside it.
    """

    table = staticmethod(captioned)

    def __init__(self, name: str) -> None:
        if Path(name).name != name or name in ("", ".."):
            raise ValueError(f"A notebook's name becomes a file's, so it cannot be {name!r}.")
        self.name = name
        self.quick = os.environ.get("ABCLAB_QUICK", "") not in ("", "0")
        here = Path.cwd()
        base = os.environ.get("ABCLAB_OUT") or (here.parent if here.name == "notebooks" else here)
        self.folder = results_folder(paths.expanded(base).resolve(), self.quick)

    def scale(self, full: T, quick: T) -> T:
        """Return `full`, or `quick` in a quick run."""
        return quick if self.quick else full

    def path(self, filename: str) -> Path:
        """Return the path of a file in ``figures/<name>/``, and create that folder."""
        if Path(filename).name != filename:
            raise ValueError(f"Give a file name without a folder, not {filename!r}.")
        folder = self.folder / "figures" / self.name
        folder.mkdir(parents=True, exist_ok=True)
        return folder / filename

    def save_figure(self, name: str, figure: "Figure | None" = None) -> None:
        """Write a figure, by default the current one, to ``figures/<notebook>/<name>.png``."""
        import matplotlib.pyplot as plt

        if figure is None and not plt.get_fignums():
            raise ValueError("No figure is open: call save_figure before plt.show().")
        path, unsigned = self.path(f"{name}.png"), {"Software": None}  # Equal drawings, equal bytes
        (figure or plt.gcf()).savefig(path, dpi=110, bbox_inches="tight", metadata=unsigned)


def show_source(*functions: Any) -> None:
    """Display the source of functions, compiled or not, with syntax highlighting.

    Parameters
    ----------
    *functions : function or str
        A function, or the name of a built-in method (``"mabc"``), part (``"neighbour"``), test
        function (``"ackley"``) or helper of theirs (``"fitness"``). Where two share a name, put
        the file's in front: ``"scouts.uniform"``.

    Examples
    --------
    In a notebook this shows the code. Elsewhere it only names what a notebook would draw.

    >>> show_source("gabc")
    <IPython.core.display.Markdown object>
    """
    from IPython.display import Markdown, display

    code = "\n\n".join(textwrap.dedent(_source(each)) for each in functions)
    display(Markdown(f"````python\n{code}````"))


def _source(function: Any) -> str:
    from abclab.solve.methods import METHODS

    if isinstance(function, str):
        function = METHODS.get(function) or _look_up(function, list(METHODS))
    return inspect.getsource(getattr(function, "py_func", function))


def _look_up(name: str, methods: list[str]) -> Any:
    """Find a function of the package, or a method of one of its classes, by its name."""
    modules = [vars(module) for key, module in list(sys.modules.items()) if key.startswith(_SHOWN)]
    tops = [value for module in modules for value in module.values()]
    members = [value for top in tops if isinstance(top, type) for value in vars(top).values()]
    funcs = filter(inspect.isfunction, (getattr(v, "py_func", v) for v in (*tops, *members)))
    ours = [func for func in funcs if func.__module__.startswith(_SHOWN)]
    known = {f"{Path(inspect.getfile(func)).stem}.{func.__name__}": func for func in ours}
    found = [key for key in known if name in (key, key.partition(".")[2])]
    if len(found) > 1:  # CEC's versions of the classic functions yield to the classics.
        found = [key for key in found if not key.startswith("basic.")]
    if len(found) > 1:
        raise ValueError(f"Several functions are called {name!r}: ask for one of {found}.")
    if not found:
        raise checks.unknown("function", name, [*methods, *(func.__name__ for func in ours)])
    return known[found[0]]
