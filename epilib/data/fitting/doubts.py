"""Reasons to doubt any fit: what its residuals show, and two common mistakes with real counts.

Running totals and unreported cases are each found by fitting again as if the mistake had been
made. Counts that are still growing look the same either way, and are left alone.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc

from epilib.common.checks import Floats
from epilib.common.numbers import number
from epilib.common.text import listed
from epilib.data.fitting.errors import LEAST_RELATIVE_SIGMA
from epilib.data.fitting.observations import Observations
from epilib.data.fitting.search import Point, Problem

DECISIVE = 8  # a gain in log-likelihood that chance gives less than once in 10,000 fits


@dataclass(frozen=True)
class Comparison:
    """One series beside the fitted model, with an entry for each row."""

    data: Observations
    fitted: Floats
    standardised: Floats  # the residuals, in standard deviations
    spread: float

    @property
    def residuals(self) -> Floats:
        return self.data.counts - self.fitted

    @property
    def z(self) -> Floats:
        """The standardised residuals that are present, kept small enough to square."""
        return np.clip(self.standardised[self.data.present], -1e9, 1e9)

    @property
    def has_runs(self) -> bool:
        # Independent residuals have a correlation with their neighbours of about 0 ± 1/√n.
        z = self.z
        return bool(z @ z > 0.1 * len(z) and z[1:] @ z[:-1] > 3 / math.sqrt(len(z)) * (z @ z))


def on_residuals(series: list[Comparison], errors: str, fitted: int) -> list[str]:
    """Each doubt once. Where there are several series, it names those that it is about."""
    about: dict[str, list[str]] = {}
    for one in series:
        for note in _doubts(one, errors, fitted / len(series)):
            about.setdefault(note, []).append(repr(one.data.name))
    if len(series) == 1:
        return list(about)
    return [f"In {listed(names)}, {note[0].lower()}{note[1:]}" for note, names in about.items()]


def _doubts(one: Comparison, errors: str, fitted: float) -> Iterator[str]:
    data, z = one.data, one.z
    counts = data.counts[data.present]
    if errors == "poisson" and chdtrc(len(z) - fitted, z @ z) < 0.001:
        yield (
            "The counts scatter more than Poisson errors allow, so the intervals are too narrow. "
            "Try negative binomial errors."
        )
    if one.has_runs:
        yield (
            "The residuals come in runs of one sign: the model misses part of the shape, "
            "and the intervals, which assume independent errors, are too narrow."
        )
    if errors == "normal" and len(z) > 1.001 * (z @ z):
        yield (
            "The fit is almost exact. The intervals allow for errors of "
            f"{LEAST_RELATIVE_SIGMA:.1%} of a typical count all the same."
        )
    if errors != "normal" and (counts % 1).any():
        yield "Some counts are not whole numbers, which this error model assumes."
    if counts.min() < 0:
        yield "Some counts are negative. They were fitted as they stand."
    gaps, first = np.diff(data.t), data.t[0] - data.since[0]
    if data.is_flow and data.present[0] and first > 1.5 * gaps.max(initial=0) > 0:
        yield (
            f"The first count was taken to cover all {first:g} {data.unit}s since time 0. "
            "If it covers less, put a row with NaN before it."
        )
    if data.is_flow and len(gaps) and gaps.max() > 1.5 * gaps.min():
        yield (
            "The rows are unevenly spaced, and each count was taken to cover all the time since "
            "the row before. If a report is missing instead, give it a row with NaN."
        )


def has_peaked(rates: Floats, down_to: float = 0.6) -> bool:
    """Whether the last few lie well below the highest few."""
    few = max(len(rates) // 8, 1)
    smooth = np.convolve(rates, np.ones(few), "valid") if len(rates) else np.zeros(1)
    return bool(smooth[-1] < down_to * smooth.max())


def running_totals(problem: Problem, best: Point) -> list[str]:
    """A warning for each series of new cases that seems to hold running totals."""
    falls = {}
    for data, counts in zip(problem.series, problem.errors.series, strict=True):
        fall = np.maximum(-np.diff(counts), 0).sum()
        # Published totals are corrected downward now and then.
        if data.is_flow and fall < 0.05 * counts.max() and has_peaked(data.rises, 1):
            falls[data.name] = "hardly ever" if fall else "never"
    totals = [replace(one, since=0 * one.t) if one.name in falls else one for one in problem.series]
    # Totals scatter far less than counts of their size would.
    if not (falls and _far_better(replace(problem, series=totals), best, least_scatter=0.1)):
        return []
    return [
        f"The counts of {name} {how_often} fall, and the model fits them far better as running "
        "totals than as new cases. If they are running totals, this fit is wrong: pass their "
        "increments (read_cases does so with cumulative=True)."
        for name, how_often in falls.items()
    ]


def under_reporting(scaled: Problem, best: Point, name: str, whole: float, cure: str) -> list[str]:
    """A warning if `scaled`, in which `name`/`whole` of the cases are counted, fits far better."""
    rival = _far_better(scaled, best)
    if not (rival and (share := rival.values[name] / whole) < 0.5):
        return []
    return [
        "This looks like under-reporting, and if so the estimates are wrong: the counts are fitted "
        f"far better if only about {number(100 * share, 2)}% of cases are counted, or as few of "
        f"the people can be infected. {cure}"
    ]


def _far_better(problem: Problem, best: Point, least_scatter: float = 1) -> Point | None:
    """A fit to `problem` that beats `best` decisively, allowing for how much the counts scatter."""
    # It need not be the best there is, so the search ends with the first that will do.
    for start in problem.likeliest(next(problem.starts()))[:2]:
        rival = problem.descend(start)
        scatter = np.mean(problem.errors.misfits(problem.mean(rival.values), rival.spread) ** 2)
        if rival.log_likelihood - best.log_likelihood > DECISIVE * np.maximum(
            scatter, least_scatter
        ):
            return rival
    return None
