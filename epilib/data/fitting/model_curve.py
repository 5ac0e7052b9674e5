"""The counts that any model expects: what the keys of the data mean, and their values."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import sympy

from epilib.algebra.notation import canonical_name
from epilib.algebra.reader import parse_expression
from epilib.common.checks import Floats, real
from epilib.common.text import listed
from epilib.data.fitting.search import Values, Window
from epilib.model.declaration import Declaration
from epilib.model.flows import names_in
from epilib.model.inputs import Steps, by_compartment, check_start
from epilib.model.numerics.compiled import Compiled
from epilib.model.numerics.rough_solver import solve_roughly
from epilib.model.numerics.solver import solve

_FLOW = re.compile(r"([^\W\d]\w*)?\s*(?:[-−–—]{1,2}>|→|⟶)\s*(?:([^\W\d]\w*)|0)?")


class ModelCurves:
    """A model with a start, seen through some keys, as a function of the `fitted` names."""

    def __init__(
        self,
        model: Declaration,
        keys: Sequence[str],
        start: Any,
        fitted: Sequence[str],
        given: Mapping[str, float | Steps],
    ) -> None:
        self.model, self.given, self._named = model, given, [*fitted, *given]
        self._variables = {*model.compartments, "N", "t"}
        for name in self._named:
            if name in self._variables or name in model._defined:
                raise ValueError(
                    f"{name} is not a parameter, so guess and given cannot hold it. For a "
                    f"starting value or a population, use a new name in start, such as {name}0."
                )
        self.formulas, self.is_flow = zip(*map(self._read_key, keys), strict=True)
        typed = by_compartment("start", start, model.compartments)
        starts = [self._read_start(name, typed.get(name, 0)) for name in model.compartments]

        used = {*model.parameters, *names_in(*self.formulas, *starts)} - self._variables
        if missing := sorted(used - {*self._named}):
            raise ValueError(f"No value for {listed(missing)}: put each in guess or in given.")
        if unused := [name for name in self._named if name not in used]:
            raise ValueError(
                f"Nothing in the model, the start or the data's keys uses {listed(unused)}; "
                f"they use {', '.join(sorted(used))}."
            )
        self.only_in_start = names_in(*starts) - names_in(*self.formulas) - {*model.parameters}

        # A flow is observed through a counter, which follows the compartments in the solution.
        counted = [rate for rate, flow in zip(self.formulas, self.is_flow, strict=True) if flow]
        self._compiled = Compiled(model, counted, sorted(used - {*model.parameters}))
        counters = map(sympy.Symbol, self._compiled.compartments[len(model.compartments) :])
        pairs = zip(self.formulas, self.is_flow, strict=True)
        self._seen = self._compiled.function([next(counters) if flow else x for x, flow in pairs])
        self._start = self._function(starts + [sympy.S.Zero] * len(counted))

    def expected(self, values: Values, windows: Sequence[Window], careful: bool) -> list[Floats]:
        """Each key's mean in its windows. A model with no solution raises ValueError."""
        t = np.unique(np.concatenate([[0.0], *(edge for pair in windows for edge in pair)]))
        start, names = self._start(values), self.model.compartments
        check_start(dict(zip(names, start, strict=False)), names)
        path = (solve if careful else solve_roughly)(self._compiled, start, self._known(values), t)
        with np.errstate(all="ignore"):
            seen = [x + 0 * t for x in self._seen(t, path, self._in_force(values, t))]
        return [
            x[t.searchsorted(until)] - (x[t.searchsorted(since)] if flow else 0)
            for x, flow, (since, until) in zip(seen, self.is_flow, windows, strict=True)
        ]

    def quantity(self, text: str) -> tuple[sympy.Expr, Callable[[Values], float]]:
        """A formula in the parameters, and its value as a function of the fitted ones."""
        formula = self._read(text)
        constants = [name for name in self._named if not isinstance(self.given.get(name), Steps)]
        if others := sorted(names_in(formula) - {*constants}):
            raise ValueError(
                f"name must be a formula in {listed(constants)}, but it holds {listed(others)}."
            )
        function = self._function([formula])
        return formula, lambda values: function(values)[0]

    def only_rises(self, k: int) -> bool:
        """Whether a key is a running total: a state made of compartments that only count."""
        names = names_in(self.formulas[k]) & self._variables
        sinks = {*self.model.compartments} - {flow.source for flow in self.model.flows}
        sinks -= names_in(*(flow.rate for flow in self.model.flows))
        return not self.is_flow[k] and bool(names) and names <= sinks

    def _known(self, values: Values) -> list[float | Steps]:
        known = {**self.given, **values}
        return [known[name] for name in self._compiled.parameters]

    def _in_force(self, values: Values, t: Floats | float) -> list[Any]:
        return [x(t) if isinstance(x, Steps) else np.float64(x) for x in self._known(values)]

    def _function(self, formulas: list[sympy.Expr]) -> Callable[[Values], list[float]]:
        function, nobody = self._compiled.function(formulas), [0] * len(self._compiled.compartments)

        def evaluate(values: Values) -> list[float]:
            with np.errstate(all="ignore"):
                return [float(x) for x in function(0.0, nobody, self._in_force(values, 0.0))]

        return evaluate

    def _read(self, text: str) -> sympy.Expr:
        definitions = {sympy.Symbol(name): value for name, value in self.model._defined.items()}
        return parse_expression(text).xreplace(definitions)

    def _read_start(self, name: str, value: Any) -> sympy.Expr:
        if not isinstance(value, str):
            return sympy.Rational(real(f"The start of {name}", value, at_least=0))
        formula = self._read(value)
        if others := sorted(names_in(formula) & self._variables):
            raise ValueError(
                f"The start of {name} may use names from guess and given, but not {listed(others)}."
            )
        return formula

    def _read_key(self, key: str) -> tuple[sympy.Expr, bool]:
        """A state's formula or a flow's rate, and whether it is a flow."""
        rates: dict[sympy.Symbol, sympy.Expr] = {}

        def stand_in(arrow: re.Match[str]) -> str:
            ends = tuple(end and canonical_name(end) for end in arrow.groups())
            found = [flow.rate for flow in self.model.flows if flow.ends == ends]
            if not found:
                routes = dict.fromkeys(flow.route for flow in self.model.flows)
                raise ValueError(f"The model's flows are {', '.join(routes)}.")
            symbol = sympy.Symbol(f"arrow_{len(rates)}")
            rates[symbol] = sympy.Add(*found)
            return f"({symbol})"

        try:
            formula = self._read(_FLOW.sub(stand_in, key))
            if not rates and not names_in(formula) & self._variables:
                raise ValueError(f"The compartments are {', '.join(self.model.compartments)}.")
            weights = [formula.diff(arrow) for arrow in rates]
            rest = formula.xreplace(dict.fromkeys(rates, sympy.S.Zero))
            if rates and (rest != 0 or any(weight.has(*rates) for weight in weights)):
                raise ValueError("Flows can only be scaled and added, as in 'rho*(E -> I)'.")
        except ValueError as error:
            raise ValueError(f"The key {key!r:.60} names nothing to observe. {error}") from None
        return formula.xreplace(rates), bool(rates)
