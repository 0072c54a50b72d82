"""The ledger of a reproduction notebook: each printed cell, our figure and the verdict."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd
from numpy.typing import ArrayLike

from abclab.lab.papers import pairing, results, tables, verdicts
from abclab.lab.papers.notebook import Notebook
from abclab.lab.papers.pairing import Labels, Pairing, listed
from abclab.lab.papers.printed_cells import INDEX, KEY, published
from abclab.lab.papers.samples import Sample, samples
from abclab.lab.reading.table import Source
from abclab.lab.studies.study import Study
from abclab.plumbing.checks import unknown, whole

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Tables = int | Sequence[int] | None
# Our side of a cell that has not been run: the figure, and how it compares with the printed one.
BLANK = {"ours": math.nan, "mark": "", "runs": 0, "verdict": ""}
BLANK |= dict.fromkeys(["published_error", "our_error", "ratio"], math.nan) | {"saturated": False}


class Paper(Notebook):
    """A paper's printed cells, filled in with our results as a notebook runs.

    Parameters
    ----------
    name : str
        A paper that `published` knows, or ``"rivals"`` for the columns that wang2014 quotes.
        With a `table`, any other name for its files.
    table : DataFrame, optional
        Another paper's figures: from `read_table`, or anything that it reads. They are Table 1,
        unless a column ``table`` says otherwise, and its labels pair up whatever their case.
    """

    def __init__(self, name: str, table: Source | None = None) -> None:
        if not isinstance(name, str):
            name, table = "table", name
        self._own = table is not None
        if (name in INDEX) == self._own:
            taken = ValueError(f"{name!r} is one of our papers: give your table another name.")
            raise taken if self._own else unknown("paper", name, INDEX)
        super().__init__(name)
        self._entry = INDEX.get(name, {})
        if table is None:
            cells = published(self._entry.get("quoted_in", name))
        else:
            cells = pairing.completed(given := pairing.as_tidy(table))
            self._entry = {"numbered": "table" in given}
            cells = cells.drop(columns=[*BLANK, "published", "reading"], errors="ignore")
            if len(twice := cells[cells.duplicated(KEY) & (cells.function != "")]):
                raise ValueError(
                    f"The table has two figures for {twice[KEY].iloc[0].tolist()}: select one, or "
                    "tell them apart in a column 'setting'."
                )
        self._printed = cells
        # By reading, then by the cell's row in the published file.
        self._ours: dict[str, dict[int, dict[str, Any]]] = {"printed": {}}
        # By reading, table, function, dim and setting, then by algorithm: for the t-tests.
        self._samples: dict[tuple[Any, ...], dict[str, Sample]] = {}
        self._tried: dict[str, tuple[str, int]] = {}

    def judge(
        self,
        table: Tables,
        study: Study,
        reading: str = "printed",
        *,
        setting: str | None = None,
        methods: Labels = None,
        problems: Labels = None,
        as_errors: bool | None = None,
        floor: float = 0.0,
        success: ArrayLike | None = None,
        against: str | None = None,
    ) -> None:
        """Fill in every cell of a table that a study covers, replacing earlier figures.

        Parameters
        ----------
        table : int or sequence of int
            The paper's table number, or several.
        study : Study
            Its method labels are the ``algorithm`` keys and its problem labels the ``function``
            keys, unless `methods` or `problems` say otherwise.
        reading : str
            ``"printed"`` for the paper as written, else the name of the one thing changed.
        setting : str, optional
            Fill only the rows with this ``setting``. By default a function's only row is filled,
            or, where it has several, the one without a setting.
        methods, problems : list or dict, optional
            Use only these labels of the study. A dict maps each to its published key.
        as_errors : bool, optional
            The table prints errors, not objective values. For your own table, see `abclab.judge`.
        floor : float
            An error that the paper's protocol counts as zero, such as 1e-8 in CEC 2013.
        success : array_like of bool, optional
            Which rows of ``study.runs`` succeeded. By default, those that reached the target.
        against : str, optional
            The algorithm that the t-test marks compare with. By default, the row's best other one.
        """
        cells = _chosen(self._printed, table=table, setting=setting)
        _chosen(cells, algorithm=against)  # It must be there.
        runs = study.runs
        if not self._own:  # Our own papers' keys pair up only as they are spelt.
            methods = list({*runs.method} & {*cells.algorithm}) if methods is None else methods
            problems = list({*runs.problem} & {*cells.function}) if problems is None else problems
        pairs = Pairing(cells, study, methods, problems, rest=False)
        as_errors = pairs.prints_errors(as_errors) if self._own else bool(as_errors)
        self._fill(pairs, samples(study, pairs, as_errors, floor, success), reading, against)

    def record(
        self,
        table: int,
        statistic: str,
        ours: Mapping[str, float] | pd.Series,
        reading: str = "printed",
        *,
        runs: int,
    ) -> None:
        """Fill in cells that sum up a table: totals, w/t/l, ranks or p-values.

        They restate other cells, so they get no verdict.

        Parameters
        ----------
        table : int
        statistic : str
            As in the published file, such as ``"wins"`` or ``"friedman_rank"``.
        ours : dict or pandas.Series
            Our figure for each algorithm.
        reading : str
        runs : int
            The number of runs behind each of our means.
        """
        cells = _chosen(self._printed.query("function == ''"), table=table, statistic=statistic)
        cells = _chosen(cells, algorithm=list(ours.keys()))
        for row, algorithm in cells.algorithm.items():
            self._ours.setdefault(reading, {})[row] = {"ours": float(ours[algorithm]), "runs": runs}

    def tried(self, reading: str, outcome: str, *, count: int = 1) -> None:
        """Record a reading that failed and is no longer run, so that it still counts as tried.

        Parameters
        ----------
        reading : str
            Its name.
        outcome : str
            A sentence on where it was tried, and how it failed.
        count : int
            The number of readings that the name stands for, such as twelve formulas.
        """
        if reading == "printed":
            raise ValueError("The printed reading is always run: name the change that was tried.")
        self._tried[reading] = outcome, whole("count", count, 1, 10**6)

    @property
    def readings(self) -> pd.DataFrame:
        """Every named reading: its judged ``cells``, how many ``reproduced``, and its ``outcome``.

        Only those given to `tried` have an outcome.
        """
        named = self.cells.query("reading != 'printed' and verdict != ''")
        counts = named.groupby("reading", sort=False).reproduced.agg(cells="size", reproduced="sum")
        counts = counts.reindex(list(dict.fromkeys([*counts.index, *self._tried])), fill_value=0)
        return counts.assign(outcome=[self._tried.get(name, [""])[0] for name in counts.index])

    @property
    def cells(self) -> pd.DataFrame:
        """The ledger, a row per printed cell and reading; ``runs`` is 0 where we have no figure.

        Beside the columns of `published` (its ``value`` is ``published`` here) it has ``reading``,
        ``ours``, ``mark`` (our t-test mark), ``runs``, ``verdict``, ``reproduced`` (a match or
        close), ``saturated`` (both sides are at the end of the scale: the optimum, 0%, 100% or NA),
        ``ratio`` (ours to theirs, as judged) and, for means, ``published_error`` and ``our_error``.
        """
        parts = []
        for reading, ours in self._ours.items():
            rows = list(self._printed.index) if reading == "printed" else sorted(ours)
            figures = pd.DataFrame([BLANK | ours.get(row, {}) for row in rows], index=rows)
            parts.append(self._printed.loc[rows].assign(reading=reading).join(figures))
        cells = pd.concat(parts, ignore_index=True).rename(columns={"value": "published"})
        return cells.assign(reproduced=cells.verdict.isin(verdicts.REPRODUCED))

    def show(
        self,
        table: Tables = None,
        reading: tables.Names = "printed",
        *,
        statistics: tables.Names = None,
        where: str | None = None,
        columns: Sequence[str] | None = None,
        caption: str = "",
    ) -> tables.Table:
        """Lay out a table with the published figures, ours and the verdicts side by side.

        Parameters
        ----------
        table : int or sequence of int, optional
        reading : str or sequence of str
            Several readings stand next to each other.
        statistics : "all" or sequence of str, optional
            What to show, such as ``["mean", "std"]``. ``"max_evals"`` is each row's budget.
            ``"all"`` is everything that the paper prints but the seconds, which never repeat.
            The default leaves out best, worst, median, std, seconds and the budgets.
        where : str, optional
            A `pandas.DataFrame.query` on `cells`, such as ``"dim == 30"``.
        columns : sequence of {"algorithm", "statistic", "label", "dim", "setting"}, optional
            What goes across the page; the rest goes down. By default, as in the paper.
        caption : str, optional
            A sentence to follow the table's number. What all the cells have in common, such as
            the dimension, is added to it. A key to the words and signs stands under the table.
        """
        cells = self._view(table, reading, where)
        return tables.side_by_side(cells, statistics, columns, caption, self._entry)

    def tally(
        self, table: Tables = None, reading: tables.Names = None, *, where: str | None = None
    ) -> pd.DataFrame:
        """Count the verdicts per algorithm and reading, by default in all tables and readings."""
        return tables.tally(self._view(table, reading, where), ["algorithm", "reading"])

    def plot(
        self,
        table: Tables = None,
        reading: str = "printed",
        *,
        where: str | None = None,
        statistic: str | None = None,
        labels: int = 6,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Plot the ratio of our figure to the printed one, a point per judged cell.

        `statistic` is ``"mean"``, ``"mean_evals"`` or ``"success_rate"``; by default the first
        of these that has been judged. Rates are drawn as a difference. The `labels` cells that
        miss by most are named.
        """
        from abclab.lab.papers.charts import agreement

        return agreement(self._view(table, reading, where), statistic, labels, ax)

    def save(self) -> None:
        """Write ``data/reproduced/<name>.csv``, unless a cell that the authors ran is missing."""
        cells = self.cells
        if "quoted_in" in self._entry:
            cells = cells[cells.runs > 0]
        results.write(cells, self._tried, self.folder / "data" / "reproduced" / f"{self.name}.csv")

    def _view(self, table: Tables, reading: tables.Names, where: str | None) -> pd.DataFrame:
        cells = _chosen(self.cells, table=table, reading=reading)
        cells = cells.query(where) if where else cells
        return cells.assign(setting=cells.setting.replace(self._entry.get("shown_as", {})))

    def _fill(
        self, pairs: Pairing, ours: Mapping[Any, Sample], reading: str, against: str | None
    ) -> None:
        """Write our side of each cell that has a sample. After an error, nothing is written."""
        cells, filled = pairs.cells, {}
        touched: dict[tuple[Any, ...], dict[str, Sample]] = {}
        for (number, function, dim, algorithm), rows in cells.groupby(KEY[:4]):
            if (sample := ours.get((function, dim, algorithm))) is None:
                continue
            theirs = {row.statistic: row for row in _one_setting(rows).itertuples()}
            for statistic, row in theirs.items():
                if reading == "printed" and not self.quick and (fault := pairs.other_budget(row)):
                    raise ValueError(f"{fault} Use that budget, or name a reading.")
                if (cell := sample.cell(statistic, theirs)) is not None:
                    filled[row.Index] = cell | {"runs": sample.errors.size}
                touched.setdefault((number, function, dim, row.setting), {})[algorithm] = sample
        if not filled:
            raise ValueError(f"Nothing pairs up: the study covers no cell. {pairs.advice}")
        self._ours.setdefault(reading, {}).update(filled)
        for row, found in touched.items():
            self._samples.setdefault((reading, *row), {}).update(found)

        # Redo the touched rows' t-tests. A column that a reading leaves alone is as printed.
        for mark in cells[cells.statistic == "significant"].itertuples():
            if (row := (mark.table, mark.function, mark.dim, mark.setting)) not in touched:
                continue
            ran = self._samples.get(("printed", *row), {}) | self._samples[reading, *row]
            in_table = cells.algorithm[cells.table == mark.table].unique()
            others = [against] if against else [name for name in in_table if name != mark.algorithm]
            if {mark.algorithm, *others} <= set(ran):
                rival = min((ran[name] for name in others), key=lambda each: each.errors.mean())
                own = ran[mark.algorithm]
                self._ours[reading][mark.Index] = {"mark": own.mark(rival), "runs": own.errors.size}


def _chosen(cells: pd.DataFrame, **columns: Any) -> pd.DataFrame:
    """Select by each column in turn: one value, several in the order given, or None for all."""
    for column, wanted in columns.items():
        if wanted is not None:
            names = dict.fromkeys(wanted if pd.api.types.is_list_like(wanted) else [wanted])
            for name in names.keys() - set(cells[column]):
                raise unknown(column, name, cells[column])
            cells = pd.concat(cells[cells[column] == name] for name in names)
    return cells


def _one_setting(rows: pd.DataFrame) -> pd.DataFrame:
    if rows.setting.nunique() == 1:
        return rows
    if "" not in set(rows.setting):
        raise ValueError(
            f"These cells have several settings, {listed(rows.setting)}, and a study has one. "
            "Select it by setting= in Paper.judge, or as in table.query('setting == ...')."
        )
    return rows[rows.setting == ""]
