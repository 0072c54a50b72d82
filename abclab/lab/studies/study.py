"""The record of many runs."""

import html
import warnings
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abclab.lab.studies import joining, scores, storage

_SHOWN_ROWS = 40


@dataclass(repr=False, eq=False)
class Study:
    """Every run of several methods on several problems, as `abclab.compare` returns them.

    Attributes
    ----------
    runs : DataFrame
        A row for each run: method, problem, dim, run, seed, value (the best that it found), error
        (the distance of that value from the optimum, or NaN if the optimum is unknown), nfev (its
        evaluations), nit (its cycles), feasible (whether it met the constraints) and maximize.
    history : DataFrame
        How each run went: its best value so far, noted about every 5% more evaluations and at
        its end. The columns are method, problem, dim, run, nfev, nit, value, error and any traces.
    x : list of ndarray
        The best point of each row of `runs`.
    seconds : ndarray
        How long each row of `runs` took.
    settings : dict
        The number of runs, the seed, the methods and the problems.
    versions : dict
        The versions of the packages that made the runs.

    Examples
    --------
    >>> import abclab
    >>> study = abclab.compare("abc", "sphere", runs=2, max_evals=100, cache=False)
    >>> study.runs[["method", "run", "nfev"]].to_numpy().tolist()
    [['abc', 0, 100], ['abc', 1, 100]]
    """

    runs: pd.DataFrame
    history: pd.DataFrame
    x: list[NDArray[np.float64]]
    seconds: NDArray[np.float64]
    settings: dict[str, Any]
    versions: dict[str, str]

    def summary(self, *, tolerance: float | None = None) -> pd.DataFrame:
        """Give the best, worst, median, mean and deviation of the runs; see `stats.summary`.

        Examples
        --------
        >>> import abclab
        >>> study = abclab.compare("abc", "sphere", runs=2, max_evals=100, cache=False)
        >>> study.summary()["runs"].to_dict()
        {('sphere', 30, 'abc'): 2}
        """
        return scores.summary(self, tolerance=tolerance)

    def join(self, *others: "Study") -> "Study":
        """Return one study with the runs, histories and settings of this one and the others.

        A run that is in several of them is kept once. If runs from another `rng` add to a
        method's runs on a problem, those runs get new numbers.

        Parameters
        ----------
        *others : Study
            ``a.join(b, c)`` and ``Study.join(*studies)`` are the same.

        Raises
        ------
        ValueError
            If a label stands for two methods or two problems, or a problem had two budgets.

        Examples
        --------
        >>> import abclab
        >>> study = abclab.compare("abc", "sphere", runs=2, max_evals=100, cache=False)
        >>> study.join(abclab.compare("gabc", "sphere", runs=2, max_evals=100, cache=False))
        <Study: 2 methods, 1 problem, 4 runs>
        """
        for study in (self, *others):
            check_study(study, "Each argument of Study.join(a, b) or Study.join(*studies)")
        return Study(**joining.join([vars(study) for study in (self, *others)]))

    def save(self, path: str | PathLike[str]) -> None:
        """Write the whole study to one file, which `load` reads.

        If the writing fails, an older file of that name is left as it was.

        Examples
        --------
        >>> import tempfile
        >>> import abclab
        >>> study = abclab.compare("abc", "sphere", runs=2, max_evals=100, cache=False)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     study.save(f"{folder}/first.study")
        ...     Study.load(f"{folder}/first.study")
        <Study: 1 method, 1 problem, 2 runs>
        """
        storage.write(path, vars(self))

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "Study":
        """Read a file that `save` wrote. `save` has an example.

        Raises
        ------
        ValueError
            If the file is damaged, or is from a newer abclab with another format.
        """
        return cls(**storage.read(path))

    def __repr__(self) -> str:
        counts = {
            "method": self.runs["method"].nunique(),
            "problem": len(self.runs[scores.PROBLEM].drop_duplicates()),
            "run": len(self.runs),
        }
        return f"<Study: {', '.join(f'{n} {noun}' + 's' * (n != 1) for noun, n in counts.items())}>"

    def _repr_html_(self) -> str:
        """Show the summary. It holds no times or ids, so the same study looks the same."""
        title = f"<p><strong>{html.escape(repr(self)[1:-1])}</strong></p>"
        try:
            with warnings.catch_warnings(action="ignore"):  # Looking is not yet analysing.
                table = self.summary()
        except ValueError as error:
            return f"{title}<p>It has no summary: {html.escape(str(error))}</p>"
        shown = table.head(_SHOWN_ROWS).to_html(float_format="{:.3g}".format, border=0)
        more = f"<p>The first {_SHOWN_ROWS} of the {len(table)} rows of <code>summary()</code>.</p>"
        # Jupyter reads the text between two dollar signs as mathematics.
        return title + shown.replace("$", "<span>$</span>") + more * (len(table) > _SHOWN_ROWS)


def check_study(given: object, who: str) -> None:
    """Refuse anything but a study."""
    if not isinstance(given, Study):
        raise TypeError(f"{who} needs a Study, from abclab.compare, not a {type(given).__name__}.")
