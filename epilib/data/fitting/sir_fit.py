"""`fit_sir` and its result."""

import math
from dataclasses import replace
from typing import Any

from epilib.common.checks import one_of, real
from epilib.common.numbers import estimate
from epilib.common.progress import progress
from epilib.data.fitting.doubts import has_peaked, under_reporting
from epilib.data.fitting.errors import ERRORS
from epilib.data.fitting.fit import Fit
from epilib.data.fitting.observations import check_counts, error_model, observations
from epilib.data.fitting.search import Report
from epilib.data.fitting.sir_problem import SIRProblem

PARAMETERS = ("R0", "beta", "gamma", "N", "I0")
_CEILINGS = {"N": 1e15, "I0": 1e15, "R0": 1e6, "gamma": 1e9, "beta": 1e9}
_LOOKS = {
    "prevalence": ("number infectious", "I"),
    "incidence": ("new infections", "I"),
    "removals": ("new removals", "R"),
}


def fit_sir(
    counts: Any,
    observed: str = "prevalence",
    *,
    N: float | None = None,
    I0: float | None = None,
    errors: str = "normal",
    R0: float | None = None,
    gamma: float | None = None,
    start: Any = None,
) -> "SIRFit":
    """Fit S' = -beta S I/N, I' = beta S I/N - gamma I to counts, by maximum likelihood.

    counts: a list, an array, or a pandas Series indexed by dates or numbers; NaN is missing.
    observed: "prevalence" (I at each time), "incidence" (new infections since the row before)
        or "removals" (new removals since the row before).
    errors: "normal" (least squares), "poisson" or "negative_binomial".
    N, I0, R0, gamma: held at the value given, and fitted when left out.
    start: time 0, when I0 are infectious and the rest susceptible. By default it is one step,
        the median gap between rows, before the first row. Dated counts give rates per day.
    """
    fit = fit_quietly(counts, observed, errors, start, N=N, I0=I0, R0=R0, gamma=gamma)
    fit._warn()
    return fit


def fit_quietly(
    counts: Any,
    observed: str = "prevalence",
    errors: str = "normal",
    start: Any = None,
    **given: float | None,
) -> "SIRFit":
    """`fit_sir` without its warnings, which the result's `notes` hold too."""
    one_of("observed", observed, _LOOKS)
    one_of("errors", errors, ERRORS)
    held = {
        name: real(name, real(name, value, above=0), at_least=1e-30, at_most=_CEILINGS[name])
        for name, value in given.items()
        if value is not None
    }
    if held.get("I0", 0) >= held.get("N", math.inf):
        raise ValueError(f"I0 must be below N = {held['N']:g}, not {held['I0']:g}.")
    data = observations(observed, observed != "prevalence", counts, start)
    scatter = error_model([data], errors, 4 - len(held))
    check_counts(data, errors)
    with progress("Fitting") as report:
        return SIRFit(SIRProblem([data], scatter, held), report)


def _beyond_population(problem: SIRProblem) -> list[str]:
    """Refuse counts that N people cannot have made, and doubt those that they barely can."""
    N, counts = problem.held.get("N", math.inf), problem.errors.counts
    largest, total = counts.max(), counts.sum()
    if largest > N:
        raise ValueError(f"N must be at least the largest count, {largest:g}, not {N:g}.")
    # Noise alone can lift the total of a large outbreak a little past N.
    if not problem.series[0].is_flow or total <= N + 3 * math.sqrt(N):
        return []
    message = (
        f"counts add up to {total:g}, more than N = {N:g}; if they are running "
        "totals, pass their increments (read_cases does so with cumulative=True)."
    )
    if total > 2 * N:
        raise ValueError(message)
    return [message]


class SIRFit(Fit):
    """A fitted SIR model, as `fit_sir` returns it."""

    _model_name, _dispersion_is = "SIR model", "Dispersion $k$:"
    # I0 is an extrapolation back in time: it is often vague in a fit that is otherwise sharp.
    _often_vague = {"I0"}
    _ceilings = _CEILINGS

    def __init__(self, problem: SIRProblem, report: Report) -> None:
        held, excess = problem.held, _beyond_population(problem)
        optima = problem.optima(lambda done: report(done / 2))
        self.R0, self.beta, self.gamma, self.N, self.I0 = (optima[0].values[p] for p in PARAMETERS)
        self.infectious_period, self.observed = 1 / self.gamma, problem.series[0].name
        given = {*held, "beta"} if {"R0", "gamma"} <= held.keys() else held
        self._free = [name for name in PARAMETERS if name not in given]
        known = " or ".join(name for name in ("gamma", "N") if name not in held)
        self._advice = f" If you know {known}, pass it to fit_sir." if known else ""
        unit = problem.series[0].unit
        self._looks = {self.observed: _LOOKS[self.observed]}
        self._captions = {"R0": "ℛ₀", "gamma": f"γ, per {unit}"}
        self._rows = {
            "R0": r"Reproduction number $\mathcal R_0$",
            "beta": rf"Transmission rate $\beta$, per {unit}",
            "gamma": rf"Removal rate $\gamma$, per {unit}",
            "infectious_period": rf"Infectious period $1/\gamma$, in {unit}s",
            "N": "Population $N$",
            "I0": "Infectious at time 0, $I_0$",
        }
        super().__init__(problem, optima, lambda done: report((1 + done) / 2))
        self._alarms[:0] = excess

    def __repr__(self) -> str:
        values = ", ".join(f"{p}={estimate(getattr(self, p)).replace(',', '')}" for p in PARAMETERS)
        return f"Fit({values}, observed={self.observed!r}, errors={self.errors!r})"

    def _on_counts(self) -> list[str]:
        """To end a small outbreak among many people, the fit must put R0 near 1, or fit badly."""
        problem, held, (one,) = self._problem, self._problem.held, self._series
        strained = self.R0 < 1.5 or one.has_runs or {"R0", "gamma"} & held.keys()
        if not ("N" in held and strained and has_peaked(problem.errors.counts)):
            return []
        cure = "Leave out N and I0: the fitted ones are then the true ones times the share counted."
        scaled = replace(problem, held={name: held[name] for name in held.keys() - {"N", "I0"}})
        if found := under_reporting(scaled, self._best, "N", self.N, cure):
            return found
        # A step may be a week, so without dates only a far shorter period is suspect.
        brief = 2 / min(one.data.step, 1) if one.data.unit == "day" else 4 / one.data.step
        if self.R0 < 1.1 and "gamma" not in held and self._interval("gamma")[0] > brief:
            return [
                "This looks like under-reporting, and if so the estimates are wrong: to end the "
                "outbreak with so few of N infected, the fit needs an infectious period of only "
                f"{estimate(self.infectious_period)} {one.data.unit}s. {cure}"
            ]
        return []

    def _quantity(self, name: Any) -> str:
        one_of("name", name, self._rows)
        return name

    def _interval(self, name: str, level: float = 0.95) -> tuple[float, float]:
        if name == "infectious_period":
            low, high = self._interval("gamma", level)
            return 1 / high, 1 / low if low else math.inf
        return super()._interval(name, level) if name in self._free else (getattr(self, name),) * 2

    def _cells(self, name: str) -> tuple[str, str]:
        value = getattr(self, name)
        if name.replace("infectious_period", "gamma") in self._free:
            return self._estimated(name, value)
        if name == "infectious_period":
            return estimate(value), "given"
        return f"{value:,.10g}" if name in ("N", "I0") else f"{value:g}", "given"
