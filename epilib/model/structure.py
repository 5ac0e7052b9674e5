"""What the arrows of a model say about its separate populations."""

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import sympy

from epilib.model.flows import TOTAL, Flow, multiplied_out, names_in, sum_of


@dataclass(frozen=True)
class Population:
    """Compartments joined by flows, such as the hosts or the vectors, and their total's name."""

    compartments: tuple[str, ...]
    total: sympy.Symbol

    @property
    def sum(self) -> sympy.Expr:
        return sum_of(self.compartments)


def reachable(start: Iterable[str], edges: Sequence[tuple[str, str]]) -> set[str]:
    """Everything that the edges lead to from `start`, itself included."""
    found = set(start)
    while new := {end for origin, end in edges if origin in found} - found:
        found |= new
    return found


def arrows(flows: Iterable[Flow]) -> list[tuple[str, str]]:
    """The ends of each flow that is neither a birth nor a death."""
    return [(flow.source, flow.target) for flow in flows if flow.source and flow.target]


def is_conserved(
    members: Collection[str], flows: Iterable[Flow], totals: Mapping[sympy.Symbol, sympy.Expr]
) -> bool:
    """Whether what enters the `members` cancels what leaves, once `totals` are written out."""
    crossing = ((f.rate, (f.target in members) - (f.source in members)) for f in flows)
    rates = (sign * rate.xreplace(totals) for rate, sign in crossing if sign)
    return bool(sympy.Add(*(term for rate in rates for term in multiplied_out(rate))) == 0)


def joined(names: Sequence[str], edges: Iterable[tuple[str, str]]) -> dict[str, tuple[str, ...]]:
    """For each name, all those that edges join it to in either direction, in the order given."""
    group = {name: frozenset([name]) for name in names}
    for one, other in edges:
        if other not in group[one]:
            group |= dict.fromkeys(both := group[one] | group[other], both)
    ordered = {found: tuple(filter(found.__contains__, names)) for found in set(group.values())}
    return {name: ordered[group[name]] for name in names}


def total_name(suffix: str, parameters: Sequence[str]) -> str:
    """N with the suffix, spelt as the rates spell it if they do: N_1 may stand for S1 + I1."""
    wanted = suffix.strip("_").lower()
    spellings = [p for p in parameters if p[0] == "N" and p[1:].strip("_").lower() == wanted]
    return spellings[0] if len(spellings) == 1 else f"N{suffix}"


def populations(
    compartments: Sequence[str], flows: Sequence[Flow], defined: Mapping[str, sympy.Expr]
) -> list[Population]:
    """A lone population's total is N. With several, S_h and I_h add up to N_h, and so on."""
    edges = arrows(flows)
    kin = joined(compartments, edges)
    # Births that depend on each other's classes join them too, as with vaccination at birth.
    parents: dict[str, set[str]] = {}
    for flow in flows:
        if flow.target and not flow.source:
            names = names_in(flow.rate)
            causes = compartments if "N" in names - kin.keys() else names & kin.keys()
            parents.setdefault(flow.target, set()).update(*(kin[name] for name in causes))
    edges += [(a, b) for a in parents for b in parents if a in parents[b] and b in parents[a]]
    groups = list(dict.fromkeys(joined(compartments, edges).values()))
    if len(groups) == 1 and "N" not in compartments:
        return [Population(groups[0], TOTAL)]
    parameters = [*names_in(*(flow.rate for flow in flows)) - kin.keys() - {"N"}, *defined]
    sums = {name: set(map(str, x.args)) for name, x in defined.items() if x.is_Add}
    found: list[Population] = []
    for group in groups:
        suffix = os.path.commonprefix([name[:0:-1] for name in group])[::-1]
        own = [n for n, parts in sums.items() if parts == {*group} or n == "N" and parts < {*group}]
        name = own[0] if own else total_name(suffix, parameters)
        taken = {*compartments, *(population.total.name for population in found)}
        if not (suffix or own) or name in taken:
            name = f"N_{len(found) + 1}"
            while name in taken or name in parameters:
                name += "0"
        found.append(Population(group, sympy.Symbol(name)))
    return found
