"""What a model's text says: its flows, names and equations, and what had to be assumed."""

import warnings
from collections.abc import Collection, Sequence
from typing import Any, Self

import sympy

from epilib.algebra.notation import canonical_name
from epilib.model.assumptions import Doubts
from epilib.model.calculus import derivatives
from epilib.model.definitions import Definitions
from epilib.model.equations import recover_flows
from epilib.model.flows import TIME, TOTAL, Flow, ModelWarning, names_in, sum_of
from epilib.model.formulas import Formulas
from epilib.model.statements import blaming, read_statements

MAX_COMPARTMENTS = 1000


class Declaration:
    """The part of a `Model` that solving, simulating and analysing all start from."""

    def __init__(self, *flows: str) -> None:
        self._declare(flows, (), quiet=False)
        # Whether pi was meant as a rate shows only when values are given.
        self._warn([doubt for doubt in self.assumptions if doubt not in self._unless_given])

    @classmethod
    def _quietly(cls, texts: Sequence[str], given: Collection[str] = ()) -> Self:
        """A model that leaves its `assumptions` to the caller, who has values for `given`."""
        model = cls.__new__(cls)
        model._declare(texts, {canonical_name(str(name)) for name in given}, quiet=True)
        return model

    def _declare(self, texts: Sequence[str], given: Collection[str], quiet: bool) -> None:
        statements = read_statements(texts)
        ends = (end for s in statements if s.kind != "definition" for end in (s.name, s.target))
        self.compartments = tuple(dict.fromkeys(filter(None, ends)))
        if (count := len(self.compartments)) > MAX_COMPARTMENTS:
            raise ValueError(
                f"A model may have at most {MAX_COMPARTMENTS:,} compartments, not {count:,}."
            )
        formulas = Formulas(statements, self.compartments, given)
        typed = list(zip(statements, formulas.expressions, strict=True))
        sources = {str(s.name): s for s in statements if s.kind != "flow"}
        self.definitions = {str(s.name): f for s, f in typed if s.kind == "definition"}
        definitions = Definitions(self.definitions, sources)
        self._defined = definitions.values | ({"N": TOTAL} if "N" in self.compartments else {})
        self._typed_equations = {str(s.name): f for s, f in typed if s.kind == "equation"}
        self._lines = tuple(s.text for s in {(s.line, s.text): s for s in statements}.values())

        flows, written = [], []
        for s, formula in typed:
            with blaming(s.line, s.text):
                written.append(definitions.written_out(formula))
            if s.kind == "flow":
                flows.append(Flow(s.name, s.target, written[-1], s.text, s.line, formula))
        states = {*self.compartments, *({"N"} - set(self._defined))}
        recovered, doubts = recover_flows(self._typed_equations, definitions, states)
        for source, target, rate in recovered:
            text = f"{source or ''} -> {target or ''}: {_brief(rate)}".strip()
            flows.append(Flow(source, target, rate, text, sources[str(source or target)].line))
        if not flows:
            raise ValueError("Every equation comes to 0, so nothing in the model can change.")
        self.flows = tuple(flows)

        used = names_in(*(flow.rate for flow in flows)) - states - {"t"}
        self.parameters = tuple(name for name in formulas.order if name in used)
        self._uses_time = any(flow.rate.has(TIME) for flow in flows)
        found = Doubts(self.flows, self.compartments, self.parameters)
        self._unless_given, self._totals = found.pi_as_a_rate(), found.totals
        self.assumptions = [*formulas.doubts, *doubts, *self._unless_given]
        self.assumptions += found.frozen_totals() + found.slips()
        self.assumptions += found.meaning_of_n(written) if "N" not in self._defined else []
        self._quiet, self._given, self._open = quiet, given, formulas.open
        self._readings: dict[frozenset[str], Self] = {}

    def _warn(self, doubts: Sequence[str], stacklevel: int = 3) -> None:
        for doubt in () if self._quiet else doubts:
            warnings.warn(doubt, ModelWarning, stacklevel=stacklevel)

    def _reading(self, given: Collection[str]) -> Self:
        """The model for a call that gives these names values, which may include `pi` or `e`."""
        spelt = (name if name in self.parameters else canonical_name(str(name)) for name in given)
        named = frozenset(self._open.intersection(spelt).difference(self._given))
        if named and named not in self._readings:
            self._readings[named] = self._quietly(self._lines, {*self._given, *named})
        model = self._readings[named] if named else self
        self._warn(model._unless_given, stacklevel=4)
        return model

    @property
    def _order(self) -> tuple[str, ...]:
        coefficients = [name for name in self.definitions if name != "N"]
        return tuple(dict.fromkeys((*self.parameters, *coefficients, *self.compartments, "N", "t")))

    def symbols(self, names: str) -> Any:
        """The model's sympy symbols: `S, I = model.symbols("S I")`. One name gives one symbol."""
        wanted = canonical_name(str(names)).replace(",", " ").split()
        for name in wanted:
            if name not in self._order:
                raise ValueError(f"The model has no {name!r:.40}; it has {', '.join(self._order)}.")
        found = tuple(sympy.Symbol(name) for name in wanted)
        return found[0] if len(found) == 1 else found

    @property
    def equations(self) -> dict[str, sympy.Expr]:
        """The right-hand side for each compartment, with `N` and every definition written out."""
        total = {} if "N" in self._defined else {TOTAL: sum_of(self.compartments)}
        terms: dict[str | None, list[sympy.Expr]] = {c: [] for c in (*self.compartments, None)}
        for flow in self.flows:
            terms[flow.target].append(flow.rate)
            terms[flow.source].append(-flow.rate)
        return {name: sympy.Add(*terms[name]).xreplace(total) for name in self.compartments}

    def jacobian(self) -> sympy.Matrix:
        """The Jacobian matrix, with rows and columns in the order of `compartments`."""
        state = [sympy.Symbol(name) for name in self.compartments]
        return derivatives(list(self.equations.values()), state)


def _brief(rate: sympy.Expr) -> str:
    return str(rate).replace("**", "^") if len(rate.free_symbols) < 12 else "..."
