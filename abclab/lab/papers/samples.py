"""One method's runs on one problem, and what they give for each statistic that a paper prints."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from abclab.lab import stats
from abclab.lab.papers import verdicts
from abclab.lab.papers.pairing import Facts, Pairing
from abclab.lab.studies.scores import CELL, moments
from abclab.lab.studies.study import Study


class Sample:
    """The runs behind one group of cells, their problem, and their mean error at the start."""

    def __init__(self, runs: pd.DataFrame, problem: Facts, start: float) -> None:
        self.runs, self.problem, self.start = runs, problem, start
        self.values, self.errors = runs.value.to_numpy(), runs.error.to_numpy()

    def cell(self, statistic: str, theirs: Mapping[str, Any]) -> dict[str, Any] | None:
        """Return our side of a cell, or None for a statistic that one sample does not give.

        `theirs` maps each statistic printed for these runs to its published row.
        """
        if statistic == "mean" and not math.isnan(theirs["mean"].value):
            return self._mean(theirs)
        if statistic in ("success_rate", "mean_evals"):
            return self._to_target(statistic, theirs)
        best, worst = (np.max, np.min) if self.problem.maximize else (np.min, np.max)
        unjudged = {
            "mean": self.values.mean(),
            "best": best(self.values),
            "worst": worst(self.values),
            "median": np.median(self.values),
            "std": moments(self.values)[1],
            "seconds": self.runs.seconds.mean(),
        }
        return {"ours": float(unjudged[statistic])} if statistic in unjudged else None

    def mark(self, rival: "Sample") -> str:
        """Return the t-test's mark as papers write it: "." for a tie, "NA" if all runs tie."""
        errors = np.maximum(np.concatenate([self.errors, rival.errors]), self.problem.floor)
        if (errors == errors[0]).all():
            return "NA"
        methods = ["ours"] * self.errors.size + ["rival"] * rival.errors.size
        runs = pd.DataFrame({"method": methods, "problem": "", "error": errors})
        return str(stats.pairwise(runs, "ours", test="t")["mark"].item()).replace("=", ".")

    def _mean(self, theirs: Mapping[str, Any]) -> dict[str, Any]:
        mean, p = theirs["mean"], self.problem
        if math.isnan(p.optimum):
            raise ValueError(f"Means are judged on errors: give {mean.function} its optimum.")
        std = theirs["std"].value if "std" in theirs else None
        extremes = [theirs[name] for name in ("best", "worst") if name in theirs]
        known = {row.statistic: row.printed for row in extremes if pd.notna(row.value)}
        known |= {"optimum": p.optimum, "floor": p.floor, "maximize": p.maximize}
        verdict = verdicts.judge_mean(mean.printed, std, self.errors, start=self.start, **known)
        our_error = max(float(self.errors.mean()), 0.0)
        low, high = verdicts.Printed(mean.printed).errors(p.optimum, p.maximize)
        ours, nearest = verdicts.compared(our_error, low, high, p.floor)
        return {
            "ours": float(self.values.mean()),
            "verdict": verdict,
            "published_error": max((low + high) / 2, 0.0),
            "our_error": our_error,
            "ratio": 1.0 if ours == nearest else ours / nearest if nearest else math.inf,
            "saturated": verdict == "match" and low <= p.floor and ours == nearest,
        }

    def _to_target(self, statistic: str, theirs: Mapping[str, Any]) -> dict[str, Any]:
        if "_success" not in self.runs:
            raise ValueError(f"{statistic} needs a target: give compare a target_error.")
        rate = 100 * float(self.runs._success.mean())
        evals = float(self.runs.nfev[self.runs._success].mean())
        verdict = None
        if "success_rate" in theirs:
            their_rate = theirs["success_rate"].value
            if math.isnan(their_rate):  # The authors left this case out.
                return {"ours": rate if statistic == "success_rate" else evals}
            if not 0 <= their_rate <= 100:
                raise ValueError(f"A success rate cannot be {their_rate:g}%: correct or drop it.")
            verdict = verdicts.judge_rate(their_rate, rate, len(self.runs))
            if statistic == "success_rate":
                saturated = rate == their_rate and rate in (0, 100)
                return {"ours": rate, "verdict": verdict, "saturated": saturated}
        their_evals = theirs["mean_evals"].value
        return {
            "ours": evals,
            "verdict": verdicts.judge_evals(their_evals, evals, rates_match=verdict == "match"),
            "saturated": math.isnan(evals) and math.isnan(their_evals),
            "ratio": evals / their_evals if their_evals else math.inf,
        }


def samples(
    study: Study, pairs: Pairing, as_errors: bool, floor: float, success: ArrayLike | None
) -> dict[tuple[str, int, str], Sample]:
    """Return the samples by the table's (function, dim, algorithm); see `Paper.judge`."""
    started = study.history[study.history.nit == 0].sort_values("nfev", kind="stable")
    last = started.drop_duplicates([*CELL, "run"], keep="last")
    starts = last.groupby(CELL, observed=True).error.mean().to_dict()
    runs, found = study.runs.assign(seconds=study.seconds), {}
    if success is not None:
        runs["_success"] = np.asarray(success, dtype=bool)
    runs = runs[runs.method.isin(pairs.algorithms) & runs.problem.isin(pairs.functions)]
    for (label, dim, method), rows in runs.groupby(CELL, observed=True, sort=False):
        key = pairs.functions[label], dim, pairs.algorithms[method]
        p = pairs.facts[key[:2]]
        p = p._replace(floor=max(p.floor, floor))
        if success is None and p.target_error is not None:
            rows = rows.assign(_success=(rows.error <= p.target_error) & rows.feasible)
        if as_errors:  # On the scale of errors the optimum is 0, if there is one.
            rows = rows.assign(value=rows.error)
            p = p._replace(optimum=0 * p.optimum, maximize=False)
        found[key] = Sample(rows, p, starts.get((label, dim, method), math.nan))
    return found
