"""`fit_model` and its result."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import sympy

from epilib.algebra.notation import canonical_name
from epilib.algebra.typeset import latex_name
from epilib.common.checks import one_of, real
from epilib.common.numbers import estimate, number
from epilib.common.progress import progress
from epilib.common.text import escaped, listed
from epilib.data.fitting.doubts import Comparison, has_peaked, under_reporting
from epilib.data.fitting.errors import ERRORS
from epilib.data.fitting.fit import Fit
from epilib.data.fitting.model_curve import ModelCurves
from epilib.data.fitting.model_problem import SHARE, ModelProblem
from epilib.data.fitting.observations import error_model, on_one_axis
from epilib.data.fitting.profile import Profile
from epilib.data.fitting.search import Report
from epilib.model.declaration import Declaration
from epilib.model.flows import names_in
from epilib.model.inputs import Steps

MOST_FITTED, MOST_DRAWN = 30, 6


def fit_model(
    model: Declaration,
    data: Any,
    start: Any,
    *,
    guess: Mapping[str, float],
    given: Mapping[str, Any] | None = None,
    t0: Any = None,
    errors: str = "normal",
) -> "ModelFit":
    """Fit a `Model` to one or more series of counts, by maximum likelihood.

    data: a dict of series, each as `fit_sir` takes it. A key is a compartment or a formula
        ("I", "rho*I"), observed at each row's time, or a flow ("E -> I", "rho*(E -> I)"),
        counted since the row before.
    start: the compartments at time 0, as numbers or formulas: {"S": "1000 - I0", "I": "I0"}.
    guess: a rough value for each name to fit, which is kept positive.
    given: a number or `steps(...)` for every other name.
    t0: time 0. By default it is one step before the earliest row.
    errors: "normal" (least squares), "poisson" or "negative_binomial".
    """
    if not isinstance(model, Declaration):
        raise ValueError(f"model must be a Model, not {model!r:.60}.")
    one_of("errors", errors, ERRORS)
    is_table = isinstance(data, Mapping) or hasattr(data, "columns")
    if not (is_table and len(data.keys()) and all(isinstance(key, str) for key in data)):
        raise ValueError("data must be a dict that says what each series counts: {'I': counts}.")
    guess = {
        name: real(f"The guess for {name}", value, above=1e-30, at_most=1e30)
        for name, value in _by_name("guess", guess).items()
    }
    given = {
        name: value if isinstance(value, Steps) else real(name, value, at_least=0)
        for name, value in _by_name("given", {} if given is None else given).items()
    }
    if not 1 <= len(guess) <= MOST_FITTED:
        raise ValueError(f"guess must hold from 1 to {MOST_FITTED} names, not {len(guess)}.")
    if both := [name for name in guess if name in given]:
        raise ValueError(f"{listed(both)} cannot be both in guess and in given.")
    curves = ModelCurves(model._reading([*guess, *given]), list(data), start, list(guess), given)
    series = on_one_axis(data, curves.is_flow, t0, errors)
    problem = ModelProblem(series, error_model(series, errors, len(guess)), {}, curves, guess)
    with progress("Fitting") as report:
        fit = ModelFit(problem, report)
    fit._warn()
    return fit


def _by_name(what: str, values: Any) -> dict[str, Any]:
    if not isinstance(values, Mapping):
        raise ValueError(f"{what} must be a dict such as {{'beta': 0.3}}, not {values!r:.60}.")
    found = {canonical_name(str(key)).removesuffix("_"): value for key, value in values.items()}
    if len(found) < len(values):
        raise ValueError(f"{what} holds two spellings of one name.")
    return found


class ModelFit(Fit):
    """A fitted model, as `fit_model` returns it. What each series has is a dict, by its key."""

    _problem: ModelProblem
    _advice = " If you know a value, move it from guess to given."

    def __init__(self, problem: ModelProblem, report: Report) -> None:
        problem, optima = problem.solved(lambda done: report(done / 2))
        self.estimates, self.given = dict(optima[0].values), dict(problem.curves.given)
        self._free, self._curves = list(problem.guess), problem.curves
        self._often_vague = self._curves.only_in_start
        self._rows = {name: f"${latex_name(name)}$" for name in [*self._free, *self.given]}
        self._captions = {name: name for name in self._free}
        keys = [data.name for data in problem.series]
        self._looks = {key: (key.replace("->", "→"), key.rstrip(" )")[-1]) for key in keys}
        self._constants: dict[str, float] = {}  # formulas that hold nothing fitted
        self._scales: dict[str, float] = {}  # of formulas that may take either sign
        super().__init__(problem, optima, lambda done: report((1 + done) / 2))

    def __repr__(self) -> str:
        values = (f"{p}={estimate(x).replace(',', '')}" for p, x in self.estimates.items())
        return f"Fit({', '.join(values)}, errors={self.errors!r})"

    @property
    def notes(self) -> list[str]:
        """Reasons to doubt the fit or its intervals. Every `FitWarning` it gave is among them."""
        totals = [key for k, key in enumerate(self.counts) if self._curves.only_rises(k)]
        if not totals:
            return super().notes
        return super().notes + [
            f"The counts of {listed(totals)} are running totals. Each repeats the errors of those "
            "before it, so the intervals are too narrow. For sound ones, fit the increments, "
            "with the flow that they count as their key."
        ]

    def plot(self, *keys: str) -> Any:
        """The counts with the fitted curve, beside the residuals, for these series or for all."""
        names = list(self._looks)
        for key in keys:
            one_of("A key", key, names)
        if len(keys or names) > MOST_DRAWN:
            raise ValueError(f"Name at most {MOST_DRAWN} series to draw: fit.plot({names[0]!r}).")
        return self._picture({key: self._looks[key] for key in keys or names})

    def _each(self, part: Callable[[Comparison], Any]) -> Any:
        return {one.data.name: part(one) for one in self._series}

    def _quantity(self, name: Any) -> str:
        formula, value = self._curves.quantity(name)
        name, best = str(formula), value(self._best.values)
        if not math.isfinite(best):
            raise ValueError(f"{name} has no finite value at the estimates.")
        # A profile works in logarithms, so a formula of either sign is first made positive.
        positive = {symbol: sympy.Dummy(positive=True) for symbol in formula.free_symbols}
        scale = abs(best) or 1
        if not names_in(formula) & {*self._free}:
            self._constants[name] = best
        elif formula.xreplace(positive).is_positive and best > 0:
            self._problem.formulas[name] = value
        else:
            self._problem.formulas[name] = lambda at: math.exp(math.asinh(value(at) / scale))
            self._scales[name] = scale
        return name

    def _profile(self, name: str) -> Profile:
        value = self._problem.function(name)
        solved = [p for p in self._optima if p.log_likelihood > -math.inf]
        optima = [replace(p, values=p.values | {name: value(p.values)}) for p in solved]
        return Profile(self._problem, optima, name)

    def _interval(self, name: str, level: float = 0.95) -> tuple[float, float]:
        if name in self._constants:
            return (self._constants[name],) * 2
        low, high = super()._interval(name, level)
        if scale := self._scales.get(name):
            return scale * (low - 1 / low) / 2 if low else -math.inf, scale * (high - 1 / high) / 2
        return low, high

    def _cells(self, name: str) -> tuple[str, str]:
        if (value := self.given.get(name)) is not None:
            return escaped(repr(value)) if isinstance(value, Steps) else number(value, 6), "given"
        shown, ends = self._estimated(name, self._best.values[name])
        return "0" if self._vanishes(name) else shown, ends

    def _vanishes(self, name: str) -> bool:
        """Whether the counts limit a parameter from above, and are fitted best without it."""
        (low, high), best = self._interval(name), self._best.values
        return low == 0 and best[name] < 1e-4 * high < math.inf

    def _on_loose(self, names: list[str]) -> list[str]:
        found = [
            f"The estimate of {name} runs to zero: the counts are fitted best without it, and "
            f"allow at most {estimate(self._interval(name)[1])}. Hold it at 0 in given, or take "
            "it out of the model."
            for name in names
            if self._vanishes(name)
        ]
        # Two are tied if, at an end of one's interval, the fit is good only as the other moved too.
        tied, best = set(), self._best.values
        for name, side, other in product(names, (0, 1), self._free):
            end = self._ends[name, 0.95][side][1].values
            if other != name and abs(math.log(end[other] / best[other])) > 0.7:
                unmoved = self._problem.point(end | {other: best[other]})
                if self.log_likelihood - unmoved.log_likelihood > 5 * self._allowance():
                    tied |= {name, other}
        if tied:
            found.append(
                f"These counts cannot tell {listed([p for p in self._free if p in tied])} apart: a "
                "change in one can be made up for elsewhere, so only a combination of them is "
                "fixed. Move one to given, or add a series that separates them."
            )
        return found + super()._on_loose([name for name in names if not self._vanishes(name)])

    def _on_search(self) -> list[str]:
        problem, best, again = self._problem, self._best, "Try again from another guess."
        if problem.misses(best):
            return [f"The search found no curve that fits as well as a level line does. {again}"]
        # At an edge, the curvature leaves every parameter in doubt, and so with a profile.
        for (name, _), factor in product(self._ends, (0.998, 1.002)):
            if failure := problem.failure(best.values | {name: factor * best.values[name]}):
                return [
                    f"The search did not converge: it stopped at {name} = "
                    f"{estimate(best.values[name])}, beyond which the model cannot be solved. "
                    + failure
                ]
        # Along a ridge a descent never ends, and the wide intervals are the thing to report.
        if not (best.converged or (self._loose and problem.settled(self._optima))):
            return [f"The search did not converge: the fit was still improving. {again}"]
        rivals = [p for p in self._optima[1:] if p.log_likelihood > -math.inf]
        if problem.settled(self._optima) or not rivals:
            return []
        rival = rivals[0]
        name = max(self._free, key=lambda p: abs(math.log(rival.values[p] / best.values[p])))
        return [
            f"The restarts disagree: only one of {len(self._optima)} reached this fit, so there "
            f"may be a better one. The next best has {name} = {estimate(rival.values[name])}, and "
            f"a log-likelihood lower by {estimate(best.log_likelihood - rival.log_likelihood)}. "
            + again
        ]

    def _on_counts(self) -> list[str]:
        problem, curves, unscaled = self._problem, self._curves, []
        scales = {*self._free} - {*curves.model.parameters}
        for k, data in enumerate(problem.series):
            counts, is_total = data.counts[data.present], curves.only_rises(k)
            if is_total and has_peaked(counts, 0.4):
                return [
                    f"{data.name} can only rise, but its counts fall. If they are new cases, "
                    "make their key the flow that they count, such as 'E -> I'."
                ]
            is_over = has_peaked(data.rises if is_total else counts, 0.4)
            if is_over and not names_in(curves.formulas[k]) & scales:
                unscaled.append(data.name)
        if not unscaled:
            return []
        scaled = replace(problem, guess=problem.guess | {SHARE: 0.1}, partly_seen=unscaled)
        key = f"rho*{unscaled[0]}" if unscaled[0].isidentifier() else f"rho*({unscaled[0]})"
        cure = f"Fit that share too: make the key {key!r}, and add rho to guess."
        return under_reporting(scaled, self._best, SHARE, 1, cure)
