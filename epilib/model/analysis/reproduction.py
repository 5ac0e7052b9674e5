"""The reproduction number by the next-generation matrix of van den Driessche and Watmough."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import sympy

from epilib.algebra.reader import parse_expression
from epilib.common.checks import real
from epilib.common.numbers import number
from epilib.model.analysis import radius
from epilib.model.analysis.disease_free import Choice
from epilib.model.analysis.factoring import Algebra, NoFormula
from epilib.model.analysis.linearisation import UNDEFINED, Linearisation
from epilib.model.analysis.results import NextGeneration
from epilib.model.analysis.roles import Roles, Values, exact
from epilib.model.calculus import Solution
from epilib.model.flows import names_in
from epilib.model.inputs import by_compartment, check_values

MOST_GROUPS = 20  # with more kinds of new case than this, no formula is sought


class Invasion:
    """The arguments are those of `Model.next_generation`. `at` then takes parameter values."""

    _linear: Linearisation

    def __init__(
        self, roles: Roles, infected: Any = None, disease_free: Any = None, new: Any = None
    ) -> None:
        self.roles, self.model = roles, roles.model
        guessed, self._doubt = roles.guess if infected is None else ((), "")
        if infected is None and not guessed:
            raise ValueError("No flow looks like an infection: name the infected compartments.")
        self.infected = guessed or _names("infected", infected, self.model.compartments)
        self._new = () if new is None else _names("new_infections", new, self.model.compartments)
        self._totals = [group.total.name for group in roles.populations]
        self._totals += roles.group_sizes(self.infected).values()
        self._given = None if disease_free is None else self._given_state(disease_free)
        powers = (power for flow in roles.flows for power in flow.rate.atoms(sympy.Pow))
        self._exponents = names_in(*(power.exp for power in powers))
        self._fixed: Solution | None = None

    def at(self, given: Mapping[str, Any], formulas: bool = True) -> NextGeneration:
        """The result at the values given, if any. Numbers come first, and then any `formulas`."""
        given = self.roles.sized(given)
        values = check_values(given, self.model.parameters, self._totals) if given else {}
        self.linearise(values)
        try:
            found = self._result(values, values)
        except NoFormula:
            raise ValueError(
                "There is no short formula for the disease-free state: give a value for each "
                "parameter and total, or give the state, as in disease_free={'S': 1000}."
            ) from None
        if values and formulas:
            with suppress(NoFormula, ValueError):
                general = self._result({}, values)
                # These values may be a special case, which the formula misses.
                if _same_state(general, found, self.roles.rule(values)):
                    doubts = general.doubts if found.value is None else found.doubts
                    return replace(general, value=found.value, doubts=doubts)
        return found

    def linearise(self, values: Values) -> None:
        """Read F and V from the flows, or say why the infected classes do not allow it."""
        # The form of a rate can turn on a value: a*cos(t) at a = 0, and I^q at q = 1.
        zeros = {name for name, value in values.items() if value == 0 and self.model._uses_time}
        fixed = exact({name: values[name] for name in values.keys() & (self._exponents | zeros)})
        if fixed == self._fixed:
            return
        linear = Linearisation(self.roles, self.infected, fixed)
        if linear.gaining and not (self._given and linear.entered):
            raise ValueError(linear.doubts[0])
        if not linear.arrivals:
            raise self._no_infections()
        if stray := [name for name in self._new if name not in linear.entered]:
            raise ValueError(
                f"No infection enters {stray[0]}: choose new_infections from {linear.entered}."
            )
        self._fixed, self._linear = fixed, linear

    def _result(self, known: Values, values: Values) -> NextGeneration:
        """In numbers if those are `known`, or else in formulas. `values` choose among states."""
        linear, rule = self._linear, self.roles.rule(known)
        state, assumption, doubtful = self._state(known, values)
        F, V = linear.at(state | rule, self._new or self.infected)
        formula = value = quoted = None
        if not known and len(linear.entered) <= MOST_GROUPS:
            with suppress(NoFormula):
                F, V = (matrix.applyfunc(Algebra().tidy) for matrix in (F, V))
                formula = radius.formula(F, V)
        if known or not self.model.parameters:
            value = radius.number(F, V)
        if value == np.inf:
            raise ValueError(radius.NO_EXIT)

        doubts = [self._doubt, assumption * doubtful, *linear.doubts]
        hosts = [name for name in linear.entered if name not in linear.carriers]
        if value == 0 or formula == 0:
            doubts.append(self._on_zero())
        elif hosts and linear.carriers and not self._new:
            direct = None if value is None else radius.number(*linear.at(state | rule, hosts))
            if value is None or direct is None:
                with suppress(NoFormula, ValueError):
                    quoted = formula and radius.formula(*linear.at(state | rule, hosts))
                doubts.append(self._on_generations(hosts, str(quoted or "another number")))
            elif not np.isclose(value, direct, 1e-9, 0):
                doubts.append(self._on_generations(hosts, number(direct, 4)))
        shown = {x.name: y.n() if known and not y.is_Integer else y for x, y in state.items()}
        order = (*self.model.parameters, *self._totals, *self.model.compartments)
        said = tuple(filter(None, doubts))
        return NextGeneration(
            self.infected, shown, F, V, formula, value, assumption, said, order, quoted
        )

    def _state(self, known: Values, values: Values) -> Choice:
        """The disease-free state, with what is `known` put in."""
        rule, given = self.roles.rule(known), self._given
        # A rate of 0 is the limit of a small one, unless that limit is 0/0.
        for first in ({name: x for name, x in known.items() if x}, known):
            choice = Choice(given) if given else self._linear.disease_free.choose(first, values)
            state = {x: amount.xreplace(rule) for x, amount in choice.state.items()}
            if not any(amount.has(*UNDEFINED) for amount in state.values()):
                break
        if negative := [x.name for x, amount in state.items() if amount.is_negative]:
            raise ValueError(
                f"At these values {negative[0]} is negative at the disease-free state."
            )
        return choice._replace(state=state)

    def _given_state(self, given: Any) -> Solution:
        state = dict.fromkeys(sympy.symbols(self.model.compartments), sympy.S.Zero)
        for name, value in by_compartment("disease_free", given, self.model.compartments).items():
            if isinstance(value, str):
                value = parse_expression(value)
            elif not isinstance(value, sympy.Expr) or value.is_number:
                value = sympy.Rational(f"{real(f'{name} in disease_free', value, at_least=0):.15g}")
            if name in self.infected and value != 0:
                raise ValueError(f"{name} is infected, so it must be 0 in disease_free.")
            state[sympy.Symbol(name)] = value
        return state

    def _on_generations(self, hosts: list[str], direct: str) -> str:
        carriers, shed = self._linear.carriers, self._linear.shed
        step = "shedding into" if set(carriers) <= set(shed) else "infection of the vector in"
        return (
            f"R0 counts {step} {', '.join(carriers)} as a generation, so it is an average over the "
            f"steps from one person to the next (a square root, for two). From person to person it "
            f"is {direct}; both pass 1 together. new_infections={hosts} gives that, and "
            f"new_infections={self._linear.entered} keeps this."
        )

    def _on_zero(self) -> str:
        """Why R0 is 0, unless a value such as beta = 0 makes it so."""
        for flow in self._linear.arrivals:
            if not self._linear.slopes[flow] and flow.rate.has(*sympy.symbols(self.infected)):
                return (
                    f"R0 is 0 because in {flow.text!r:.60} a few cases infect almost no one, "
                    "though many may. The threshold then says little: see stability() for "
                    "endemic states."
                )
        at_risk = [sympy.Symbol(flow.source) for flow in self._linear.arrivals if flow.source]
        if self._given and at_risk and not any(self._given[x] != 0 for x in at_risk):
            raise self._no_infections()
        return ""

    def _no_infections(self) -> ValueError:
        return ValueError(
            f"A few people in {', '.join(self.infected)} cause no new infections at the "
            "disease-free state: check that every infected compartment is listed and that "
            "someone is at risk."
        )


def _names(what: str, given: Any, among: Sequence[str]) -> tuple[str, ...]:
    if isinstance(given, str):
        given = given.replace(",", " ").split()
    if isinstance(given, set | frozenset):
        given = sorted(given, key=str)
    if not isinstance(given, Sequence) or not given:
        raise ValueError(f"{what} must list compartments, like ['E', 'I'], not {given!r:.60}.")
    return tuple(by_compartment(what, dict.fromkeys(map(str, given)), among))


def _same_state(one: NextGeneration, other: NextGeneration, rule: Solution) -> bool:
    both = sympy.Matrix([list(each.disease_free.values()) for each in (one, other)])
    both = both.xreplace(dict.fromkeys(both.free_symbols, 1) | rule)
    first, second = np.array(both.n(), dtype=complex)
    return np.allclose(first, second, rtol=1e-9, atol=0)
