"""The part that each compartment plays, as far as the flows and the usual names show it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import sympy

from epilib.model.calculus import Solution
from epilib.model.declaration import Declaration
from epilib.model.flows import TIME, TOTAL, Flow, names_in, sum_of
from epilib.model.structure import (
    Population,
    arrows,
    is_conserved,
    populations,
    reachable,
    total_name,
)

NAMED_SUSCEPTIBLE = re.compile(r"(?i)s(.?|[_\d].*|us.*)").fullmatch  # S, Sh, S_1, Susceptible
NAMED_INFECTED = re.compile(r"(?i)[ei](.?|[_\d].*)|(inf|exp).*").fullmatch
_NAMED_STRAIN = re.compile(r"(?i)[ijy](.?|[_\d].*)|inf.*").fullmatch
Values = Mapping[str, float]


class Roles:
    """Who is infected, who is at risk, what only piles up, and which totals stay the same."""

    def __init__(self, model: Declaration) -> None:
        self.model = model
        self.flows = [part for flow in model.flows for part in _both_ways(flow)]
        self.populations = populations(model.compartments, model.flows, model._defined)
        self.everyone = {} if "N" in model.compartments else {TOTAL: sum_of(model.compartments)}

    @cached_property
    def accumulating(self) -> tuple[str, ...]:
        """Classes such as the dead and counters, which can fill for ever and affect nothing."""
        used = names_in(*(flow.rate for flow in self.flows))
        if "N" in used and self.everyone:
            return ()
        used |= {flow.source for flow in self.flows if flow.source}
        used.update(*(g.compartments for g in self.populations if self._is_constant(g)))
        fed = {f.target for f in self.flows if f.source or self._drivers(f)}
        return tuple(name for name in self.model.compartments if name in fed - used)

    @cached_property
    def active(self) -> tuple[str, ...]:
        return tuple(name for name in self.model.compartments if name not in self.accumulating)

    @cached_property
    def constant(self) -> list[Population]:
        """The populations whose totals never change, leaving out what accumulates."""
        living = (
            replace(g, compartments=tuple(n for n in g.compartments if n in self.active))
            for g in self.populations
        )
        return [group for group in living if group.compartments and self._is_constant(group)]

    def sized(self, given: Mapping[str, Any]) -> Mapping[str, Any]:
        """`given`, with N read as the total of the one population whose names do not label it."""
        plain = [g for g in self.populations if g.compartments[1:] and g.total.name[2:].isdigit()]
        plain = [g for g in plain if not g.compartments[0].endswith(g.total.name[2:])]
        in_use = {*self.model._defined, *given.keys() - {"N"}}
        if len(plain) != 1 or in_use & {"N", plain[0].total.name}:
            return given
        if any(flow.rate.has(TOTAL) for flow in self.flows):
            return given
        return {plain[0].total.name if name == "N" else name: x for name, x in given.items()}

    def rule(self, values: Values) -> Solution:
        """What to put for each name: its value, or what a line such as `N = 1000` makes it."""
        numbers = exact(values)
        return {name: x.xreplace(numbers) for name, x in self._constants.items()} | numbers

    @cached_property
    def _constants(self) -> Solution:
        varying = {*sympy.symbols(self.model.compartments), TOTAL, TIME}
        defined = self.model._defined.items()
        return {sympy.Symbol(name): x for name, x in defined if not varying & x.free_symbols}

    def _is_constant(self, group: Population) -> bool:
        return is_conserved(group.compartments, self.flows, self.everyone)

    def susceptible(self, infected: Sequence[str], group: Population) -> list[str]:
        """The group's classes that can be infected, less those that only come after another."""
        edges = arrows(self.flows)
        at_risk = {a for a, b in edges if b in infected and a not in infected}
        after = {name: reachable([name], edges) for name in group.compartments if name in at_risk}
        return [a for a in after if all(b in after[a] for b in after if a in after[b])]

    def group_sizes(self, infected: Sequence[str]) -> dict[str, str]:
        """N_a for S_a and N_b for S_b, where one population has several susceptible classes."""
        taken = {*self.model.compartments, *(group.total.name for group in self.populations)}
        sizes: dict[str, str] = {}
        for group in self.populations:
            names = named_s(self.susceptible(infected, group))
            wanted = {name: total_name(name[1:], self.model.parameters) for name in names}
            if len(names) > 1 and len({name[0] for name in names}) == 1:
                if all(name[1:] for name in names) and taken.isdisjoint(wanted.values()):
                    sizes |= wanted
        return sizes

    def _drivers(self, flow: Flow) -> set[str]:
        """The compartments, other than its source, that make a flow run."""
        tops = [_tops(term) for term in flow.terms]
        found = set().union(*tops).intersection(self.model.compartments) - {flow.source}
        # In beta*S*I*exp(-k*D) the dead modify the rate, but infect no one without I.
        alone = set()
        for term, names in zip(flow.terms, tops, strict=True):
            for name in names & found:
                others = {sympy.Symbol(other): sympy.S.Zero for other in names & found - {name}}
                if not others or term.xreplace(others) != 0:
                    alone.add(name)
        return alone or found

    @cached_property
    def is_a_disease(self) -> bool:
        """Predators and rumours spread as diseases do, so only the names tell them apart."""
        infected, doubt = self.guess
        named = [*map(NAMED_INFECTED, infected), *map(NAMED_SUSCEPTIBLE, self.model.compartments)]
        return bool(infected) and any(named) and not doubt

    @cached_property
    def guess(self) -> tuple[tuple[str, ...], str]:
        """The infected classes, and any doubt about them.

        They are those that drive a flow out of another class, and the stages that lead to them.
        """
        driven = {flow: self._drivers(flow) for flow in self.flows if flow.target}
        contacts = {flow: names for flow, names in driven.items() if flow.source and names}
        # Equations may leave S out, or lose more from it than the infected gain.
        reduced = not contacts
        for flow, names in driven.items():
            if not flow.source and NAMED_INFECTED(str(flow.target)):
                at_risk = {name for name in names if NAMED_SUSCEPTIBLE(name)}
                if reduced or at_risk & set(map(str, sympy.Mul.make_args(flow.rate))):
                    contacts[flow] = names - at_risk
        # Shedding, as in `-> W: xi*I`, leads from I to W just as an arrow does.
        edges = [
            (origin, str(flow.target))
            for flow, names in driven.items()
            for origin in ([flow.source] if flow.source else names)
            if not NAMED_SUSCEPTIBLE(origin)
            # In E -> I: k*E + p*E*I, the first term is a stage although the second is a contact.
            if flow not in contacts or any(names.isdisjoint(_tops(term)) for term in flow.terms)
        ]
        spread = [(name, str(flow.target)) for flow, names in contacts.items() for name in names]
        leads_to = {end: reachable([end], edges + spread) for _, end in spread}
        lasting = {end for origin, end in spread if origin in leads_to[end]}
        spread = [(origin, end) for origin, end in spread if leads_to[end] & lasting] or spread
        after = reachable([end for _, end in spread], edges)
        before = reachable([origin for origin, _ in spread], [(b, a) for a, b in edges])
        infected = tuple(name for name in self.model.compartments if name in after & before)

        # Two things may each keep themselves going: two strains, or a disease and news of it.
        back = [(b, a) for a, b in edges + spread]
        loops = {frozenset(leads_to[end] & reachable([end], back)) for end in lasting}
        apart = [loop for loop in loops if not any(map(_NAMED_STRAIN, loop))]
        if len(loops) < 2 or not apart:
            return infected, ""
        others = [name for name in infected if any(name in loop for loop in apart)]
        rest = [name for name in infected if name not in others] or others[:1]
        return infected, (
            f"The infected classes were taken to be {', '.join(infected)}, but "
            f"{', '.join(others)} can spread apart from the rest and may not be a disease. "
            f"Name the infected to settle it, as in infected={rest}."
        )


def exact(values: Values) -> Solution:
    """Numbers as the fractions they were typed as, so that 0.3 - 0.1 - 0.2 is zero."""
    return {sympy.Symbol(name): sympy.Rational(f"{value:.15g}") for name, value in values.items()}


def named_s(names: list[str]) -> list[str]:
    """Those named like S, or all of them if none is."""
    return [name for name in names if NAMED_SUSCEPTIBLE(name)] or names


def _tops(term: sympy.Expr) -> set[str]:
    """The names in a product, less those that it only divides by."""
    tops = (f for f in sympy.Mul.make_args(term) if not (f.is_Pow and f.exp.is_negative))
    return names_in(*tops)


def _both_ways(flow: Flow) -> list[Flow]:
    """`S -> I: beta*S*I - gamma*I` is two flows, but `-> I: (1 - p)*b*I` is one."""
    if flow.never_negative:
        return [flow]
    factors = {term: set(term.as_coeff_mul()[1]) for term in flow.terms}
    ahead = set().union(*(_tops(t) for t in flow.terms if not t.could_extract_minus_sign()))

    def runs_back(term: sympy.Expr) -> bool:
        # A term that is a multiple of another, as p*b*I is of b*I, goes the way of that one.
        divisors = (other for other in factors if factors[other] <= factors[term])
        root = min(divisors, key=lambda other: len(factors[other]))
        names = _tops(root)
        # In S -> I: (b - u)*S*I, the second term only lessens the first.
        lessens = flow.source in names and (not flow.target or flow.target in ahead)
        can_leave = not flow.target or flow.target in names
        return root.could_extract_minus_sign() and can_leave and not lessens

    back = list(filter(runs_back, flow.terms))
    if not back:
        return [flow]
    onward = replace(flow, rate=sympy.Add(*(term for term in flow.terms if term not in back)))
    return [onward, replace(flow, source=flow.target, target=flow.source, rate=-sympy.Add(*back))]
