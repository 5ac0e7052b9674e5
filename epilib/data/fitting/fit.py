"""What every fit offers: intervals, profiles, notes, a summary and a picture."""

import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from itertools import compress
from typing import Any

import numpy as np

from epilib.common.checks import one_of, plain, real, reals
from epilib.common.numbers import estimate
from epilib.common.progress import progress
from epilib.common.text import escaped, listed
from epilib.data.fitting.doubts import Comparison, on_residuals, running_totals
from epilib.data.fitting.profile import Profile, reach
from epilib.data.fitting.search import Point, Problem, Report

MOST_PROFILE_VALUES = 1_000
LOOSE_RATIO = 5  # an interval whose ends differ by more than this factor earns a warning


class FitWarning(UserWarning):
    """The fit may mislead: the counts cannot fix a parameter, or do not square with the model."""


class Fit(ABC):
    """A fitted model. In a notebook it shows a summary."""

    _model_name, _dispersion_is = "Model", "Dispersion:"  # a model may have a k of its own
    _free: Sequence[str]  # the names that were fitted
    _often_vague: set[str]  # those whose intervals may be wide without a warning
    _advice: str  # what to do when the counts cannot fix one
    _rows: dict[str, str]  # the names in the summary's table, with their labels in Markdown
    _captions: dict[str, str]  # those under the picture, in plain text
    _looks: dict[str, tuple[str, str]]  # a series' axis label, and the compartment of its colour
    _ceilings: dict[str, float] = {}  # the largest value that a name may be held at

    def __init__(self, problem: Problem, optima: list[Point], report: Report) -> None:
        self._problem, self._optima, self._best = problem, optima, optima[0]
        self._ends: dict[tuple[str, float], list[tuple[float, Point]]] = {}
        errors, best = problem.errors, self._best
        self.errors, self.log_likelihood = errors.name, best.log_likelihood

        self._series = []
        means = problem.expected(best.values, [(data.since, data.t) for data in problem.series])
        for data, mean, k in zip(problem.series, means, errors.split(best.spread), strict=True):
            z = (data.counts - mean) / np.sqrt(errors.variance(mean, k[:1]))
            self._series.append(Comparison(data, mean, z, float(k[0])))
        self.t = self._each(lambda one: one.data.t)
        self.counts = self._each(lambda one: one.data.counts)
        self.fitted = self._each(lambda one: one.fitted)
        self.residuals = self._each(lambda one: one.residuals)
        self.standardised_residuals = self._each(lambda one: one.standardised)
        self.sum_of_squares = sum(float(np.nansum(one.residuals**2)) for one in self._series)
        spread = self._each(lambda one: one.spread)
        self.sigma = spread if self.errors == "normal" else None
        self.dispersion = spread if self.errors == "negative_binomial" else None

        # Profiles are slow, so warnings use few: none if the counts are not what they seem,
        # and otherwise those that the curvature leaves in doubt.
        self._alarms = running_totals(problem, best) or self._on_counts()
        self._loose: list[str] = []
        if self._free and not self._alarms:
            moves = reach(problem, optima, self._free, self._allowance())
            wide = moves > [2 if name in self._often_vague else 0.15 for name in self._free]
            self._loose = self._find_loose(list(compress(self._free, wide)), report)
            self._alarms = self._on_search()

    def interval(self, name: str, level: float = 0.95) -> tuple[float, float]:
        """The profile-likelihood interval of a quantity.

        An end that the counts leave open is 0 or infinity, with a `FitWarning`.
        """
        name, level = self._quantity(name), real("level", level, at_least=0.5, at_most=0.9999)
        low, high = self._interval(name, level)
        if low < high and _is_open(low, high):
            warnings.warn(self._cannot_fix([name], level), FitWarning, stacklevel=2)
        return low, high

    def profile(self, name: str, values: Any) -> Any:
        """How far the log-likelihood falls with `name` held at each value and the rest refitted."""
        if not self._free:
            raise ValueError("name must be a fitted parameter, but every one was given.")
        one_of("name", name, self._free)
        low, high = self._problem.possible(name)
        low, high = max(low, 1e-30), min(high, self._ceilings.get(name, 1e30))
        values = reals("values", values, above=low, below=high)
        if values.size > MOST_PROFILE_VALUES:
            raise ValueError(f"values must hold at most {MOST_PROFILE_VALUES:,} numbers.")
        profile, falls = self._profile(name), np.empty(values.shape)
        distances = np.abs(np.log(values / self._best.values[name])).ravel()
        with progress(f"Profiling {name}") as report:
            for done, k in enumerate(np.argsort(distances), 1):
                falls.flat[k] = profile.fall(float(values.flat[k]))
                report(done / values.size)
        return plain(falls)

    @property
    def notes(self) -> list[str]:
        """Reasons to doubt the fit or its intervals. Every `FitWarning` it gave is among them."""
        with progress("Finding intervals") as report:
            loose = self._find_loose(self._free, report)
        doubts = on_residuals(self._series, self.errors, len(self._problem.low))
        return [*self._alarms, *self._on_loose(loose), *doubts]

    def plot(self) -> Any:
        """The counts with the fitted curve, beside the residuals."""
        return self._picture(self._looks)

    def _repr_markdown_(self) -> str:
        notes, series = self.notes, self._problem.series
        first = min(series, key=lambda data: data.t[0])
        unit, missing = first.unit, sum((~data.present).sum() for data in series)
        counted = listed([f"{data.present.sum():,} counts of {data.name}" for data in series])
        origin = "" if unit == "step" else f"{'' if unit == 'day' else 'at '}{first.origin}, "
        lead = f"{first.t[0]:g} {unit}{'' if first.t[0] == 1 else 's'}"
        lines = [
            f"**{self._model_name} fitted to {escaped(counted)}**"
            + (f" ({missing:,} more missing)" if missing else "")
            + f", with {self._problem.errors.title}."
            + f" Time 0 is {origin}{lead} before the first row.",
            "",
            "| Quantity | Estimate | 95% interval |",
            "|:--|--:|--:|",
            *(f"| {row} | {' | '.join(self._cells(name))} |" for name, row in self._rows.items()),
            "",
            f"{self._scatter()}Log-likelihood ${self.log_likelihood:.1f}$.",
            "",
            *(f"- **Note.** {escaped(note)}" for note in notes),
        ]
        return "\n".join(lines).strip()

    @abstractmethod
    def _quantity(self, name: Any) -> str:
        """The name under which `_interval` knows what the user asks for."""

    @abstractmethod
    def _cells(self, name: str) -> tuple[str, str]:
        """A value in words, and its interval or "given"."""

    @abstractmethod
    def _on_counts(self) -> list[str]:
        """Warnings that the counts are something other than they were said to be."""

    def _on_search(self) -> list[str]:
        """Warnings that the search may have missed the best fit."""
        return []

    def _on_loose(self, names: list[str]) -> list[str]:
        return [self._cannot_fix(names)] if names else []

    def _warn(self) -> None:
        for message in [*self._alarms, *self._on_loose(self._loose)]:
            warnings.warn(message, FitWarning, stacklevel=3)

    def _each(self, part: Callable[[Comparison], Any]) -> Any:
        """Something that each series has, in the form in which the user gave the series."""
        return part(self._series[0])

    def _profile(self, name: str) -> Profile:
        return Profile(self._problem, self._optima, name)

    def _allowance(self, level: float = 0.95) -> float:
        return self._problem.errors.allowance(level, len(self._problem.low))

    def _interval(self, name: str, level: float = 0.95) -> tuple[float, float]:
        if (name, level) not in self._ends:
            with progress(f"Profiling {name}") as report:
                lower = self._profile(name).end(False, self._allowance(level))
                report(0.5)
                upper = self._profile(name).end(True, self._allowance(level))
            self._ends[name, level] = [lower, upper]
        (low, _), (high, _) = self._ends[name, level]
        return low, high

    def _find_loose(self, names: Sequence[str], report: Report) -> list[str]:
        loose = []
        for done, name in enumerate(names, 1):
            low, high = self._interval(name)
            if _is_open(low, high) or (name not in self._often_vague and high > LOOSE_RATIO * low):
                loose.append(name)
            report(done / len(names))
        return loose

    def _cannot_fix(self, names: list[str], level: float = 0.95) -> str:
        low, high = map(estimate, self._interval(names[0], level))
        return (
            f"These counts cannot fix {listed(names, 'or')}: the {100 * level:g}% interval for "
            f"{names[0]} runs from {low} to {high}. Quote the interval, not the estimate."
            + self._advice
        )

    def _estimated(self, name: str, value: float) -> tuple[str, str]:
        """`_cells` for a fitted value."""
        low, high = self._interval(name)
        shown = "not fixed" if _is_open(low, high) else estimate(value)
        return shown, f"{estimate(low)} to {estimate(high)}"

    def _scatter(self) -> str:
        spreads = []
        for one in self._series:
            endless = self.dispersion is not None and one.spread > 1e6
            spread = "over a million, as for Poisson" if endless else estimate(one.spread)
            spreads.append(f"{spread} for {escaped(one.data.name)}" if self._series[1:] else spread)
        if self.sigma is not None:
            squares, sizes = estimate(self.sum_of_squares), listed(spreads)
            return f"Sum of squares {squares}; the errors' standard deviation is {sizes}. "
        return "" if self.dispersion is None else f"{self._dispersion_is} {listed(spreads)}. "

    def _picture(self, looks: dict[str, tuple[str, str]]) -> Any:
        notes = []
        for name, label in self._captions.items():
            value, ends = self._cells(name)
            notes.append(f"{label}: {value} ({ends if ends == 'given' else f'95%: {ends}'})")
        model, errors = self._model_name.replace("Model", "model"), self._problem.errors.title
        # The one call upward from the mathematics: fitting alone never loads matplotlib.
        return import_module("epilib.figures.fit_picture").fit_picture(
            self._series,
            looks,
            partial(self._problem.expected, self._best.values),
            notes,
            f"the counts of {listed([*looks])} and the {model} fitted with {errors}",
        )


def _is_open(low: float, high: float) -> bool:
    return low in (0, -math.inf) or high == math.inf
