"""New infections F and transitions V, read from the flows, for any sizes of the other classes."""

from collections.abc import Callable, Collection, Sequence
from functools import cache, cached_property

import sympy

from epilib.model.analysis.disease_free import DiseaseFree
from epilib.model.analysis.roles import NAMED_INFECTED, Roles
from epilib.model.calculus import Solution, as_positive, derivatives, evaluated
from epilib.model.flows import TIME, Flow
from epilib.model.structure import arrows, joined, reachable

UNDEFINED = (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo)
Kind = tuple[str, ...]  # the classes that one person, or one mosquito, can move between


class Linearisation:
    """The slopes of every flow that touches an infected class, with the `fixed` values put in."""

    def __init__(self, roles: Roles, infected: Sequence[str], fixed: Solution) -> None:
        self.roles, self.infected = roles, infected
        rates = [flow.rate.xreplace(fixed | roles.everyone) for flow in roles.flows]
        if any(rate.has(TIME) for rate in rates if roles.model._uses_time):
            raise ValueError(
                "A rate depends on t, and the next-generation matrix needs constant rates."
            )
        value, slopes = _linear_parts(infected)
        self._at_rest = list(map(value, rates))
        self.slopes: dict[Flow, dict[str, sympy.Expr]] = {}
        gains = dict.fromkeys(infected, sympy.S.Zero)
        for flow, rate, rest in zip(roles.flows, rates, self._at_rest, strict=True):
            for end, sign in ((flow.source, -1), (flow.target, 1)):
                if end in gains:
                    gains[end] += sign * rest
                    self.slopes[flow] = {x.name: slope for x, slope in slopes(rate).items()}
        self.gaining = [name for name, gain in gains.items() if gain != 0]
        self.arrivals = [flow for flow in self.slopes if flow.source not in infected]
        self.entered = [
            name
            for name in infected
            if any(f.target == name and self.slopes[f] for f in self.arrivals)
        ]

    @cached_property
    def disease_free(self) -> DiseaseFree:
        return DiseaseFree(self.roles, self.infected, self._at_rest)

    def at(self, state: Solution, new: Collection[str]) -> tuple[sympy.Matrix, sympy.Matrix]:
        """F and V at `state`, where only an arrival in one of `new` is a new infection."""
        place = {name: k for k, name in enumerate(self.infected)}
        F, V = ([[0] * len(place) for _ in place] for _ in range(2))
        for flow, slopes in self.slopes.items():
            for name, slope in slopes.items():
                column, slope = place[name], evaluated(slope, state)
                if slope.has(*UNDEFINED):
                    raise ValueError(
                        f"The rate of {flow.text!r:.60} divides by zero or has no derivative at "
                        "the disease-free state, so R0 is undefined. For a power, give its value."
                    )
                if flow.source in place:
                    V[place[flow.source]][column] += slope
                if flow.source not in place and flow.target in new:
                    F[place[str(flow.target)]][column] += slope
                elif flow.target in place:
                    V[place[flow.target]][column] -= slope
        return sympy.Matrix(F), sympy.Matrix(V)

    @cached_property
    def shed(self) -> list[str]:
        """The classes, such as bacteria in water, that the infected give off and no one enters."""
        caught = {flow.target for flow in self.arrivals if flow.source}
        given_off = {f.target for f in self.arrivals if set(self.slopes[f]) - {f.target}}
        return [name for name in self.entered if caught and name in given_off - caught]

    @cached_property
    def carriers(self) -> list[str]:
        """The classes that only pass infection from host to host: vectors, and what is shed."""
        home = joined(sorted(self.roles.model.compartments), arrows(self.roles.flows))
        caught_from = {home[name]: set[Kind]() for name in self.entered if name not in self.shed}
        for flow in self.arrivals:
            if (group := home[str(flow.target)]) in caught_from:
                is_contact = flow.source or (NAMED_INFECTED(str(flow.target)) and not self.shed)
                sources = {home[name] for name in self.slopes[flow]}
                caught_from[group] |= sources if is_contact else sources - {group}

        def unlike_a_host(group: Kind) -> tuple[bool, ...]:
            ending = group[0][-1].lower()
            named = any(map(NAMED_INFECTED, group))
            return group not in caught_from[group], not named, ending != "h", ending in "vm"

        hosts, vectors = set[Kind](), set[Kind]()
        for group in sorted(caught_from, key=unlike_a_host):
            sources = caught_from[group]
            is_vector = group not in sources and sources & hosts and not sources & vectors
            (vectors if is_vector else hosts).add(group)
        found = [name for name in self.entered if name in self.shed or home[name] in vectors]
        edges = [(name, str(f.target)) for f, slopes in self.slopes.items() for name in slopes]
        people = set(self.entered) - set(found)
        return [name for name in found if reachable([name], edges) & people]

    @cached_property
    def doubts(self) -> list[str]:
        """The ways in which the flows break the conditions of the method."""
        found = [
            f"{name} gains people even with none in {', '.join(self.infected)}, so there is no "
            "disease-free state: check that every infected compartment is listed."
            for name in self.gaining[:1]
        ]
        drains = [
            f for f, by in self.slopes.items() if f.source in self.infected and {*by} - {f.source}
        ]
        return found + [
            f"In {flow.text!r:.60} people leave {flow.source} at a rate set by another infected "
            "class, so R0 may not be the threshold: check it with stability(), or make the rate "
            f"a multiple of {flow.source}."
            for flow in drains[:1]
        ]


def _linear_parts(
    infected: Sequence[str],
) -> tuple[Callable[[sympy.Expr], sympy.Expr], Callable[[sympy.Expr], Solution]]:
    """Two functions of a rate: its value with no one infected, and its non-zero slopes there.

    They take one pass over the rate, where differentiating would take one for each class.
    """
    zeros = dict.fromkeys(map(sympy.Symbol, infected), sympy.S.Zero)

    def just_above_zero(part: sympy.Expr) -> sympy.Expr:
        """With a few cases, a condition such as I > 0 holds."""
        tests = {test: as_positive(test) for test in part.atoms(sympy.Rel)}
        return part.xreplace({test: truth for test, truth in tests.items() if truth.is_Atom})

    @cache
    def value(part: sympy.Expr) -> sympy.Expr:
        if part.is_Add or part.is_Mul:
            return part.func(*map(value, part.args))
        if part.is_Pow and not part.exp.is_number and value(part.base) == 0:
            return sympy.S.Zero  # I^q vanishes with I
        if part.is_Pow:
            return value(part.base) ** value(part.exp)
        return zeros.get(part, part) if part.is_Atom else evaluated(just_above_zero(part), zeros)

    @cache
    def slopes(part: sympy.Expr) -> Solution:
        if part.is_Atom:
            return {part: sympy.S.One} if part in zeros else {}
        terms: dict[sympy.Symbol, list[sympy.Expr]] = {}
        if part.is_Add or part.is_Mul:
            values = list(map(value, part.args))
            for k, each in enumerate(part.args):
                others = [] if part.is_Add else values[:k] + values[k + 1 :]
                for x, slope in ({} if 0 in others else slopes(each)).items():
                    terms.setdefault(x, []).append(sympy.Mul(slope, *others))
        elif present := list(zeros.keys() & part.free_symbols):
            found = derivatives([just_above_zero(part)], present)
            terms = {x: [evaluated(slope, zeros)] for x, slope in zip(present, found, strict=True)}
        return {x: slope for x, each in terms.items() if (slope := sympy.Add(*each)) != 0}

    return value, slopes
