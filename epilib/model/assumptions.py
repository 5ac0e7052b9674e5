"""Where a convention decides what a model means, a sentence that says so and how to settle it."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import sympy

from epilib.model.flows import TIME, TOTAL, Flow, multiplied_out, names_in, sum_of
from epilib.model.structure import arrows, is_conserved, joined

_DEAD = re.compile(r"D([_0-9].*|[a-zA-Z])?|(?i:dead|death|died|deceased).*")
_DEATH_RATE = re.compile(r"mu.*|(?i:.*(death|mort|fatal).*|[ci]fr)")
_TOTAL = re.compile(r"N_?(?P<suffix>\w+)|n|(?i:tot(al)?|pop(ulation)?)")


class Doubts:
    """Each method gives the sentences for one kind of doubt about a model's flows."""

    def __init__(
        self, flows: Sequence[Flow], compartments: Sequence[str], parameters: Sequence[str]
    ) -> None:
        self.flows, self.names, self.parameters = flows, compartments, parameters
        self.moves = [flow for flow in flows if flow.source and flow.target]
        self.group = joined(compartments, arrows(flows))
        self.totals = {name: members for name in parameters if (members := self._counted(name))}

    def _counted(self, parameter: str) -> list[str]:
        """The classes that a parameter seems to count, if it looks like a total, as N_h does."""
        if not (found := _TOTAL.fullmatch(parameter)):
            return []
        suffix, divisor = found["suffix"], 1 / sympy.Symbol(parameter)
        ending = re.compile(rf"\w+_{suffix}|[a-z]{{1,2}}{suffix}", re.IGNORECASE)
        members = [n for n in self.names if suffix and self.group[n][1:] and ending.fullmatch(n)]
        if members or suffix in ("0", "init", "max"):
            return members
        return next(([*self.group[str(f.source)]] for f in self.moves if f.rate.has(divisor)), [])

    def slips(self) -> list[str]:
        """Time where a rate would stand, and one name spelt in two ways."""
        found = [
            f"In {flow.text!r}, t is taken as time. If it is a rate, give it another name."
            for flow in self.flows
            if flow.source and flow.rate == TIME * sympy.Symbol(flow.source)
        ]
        spelt: dict[str, str] = {}
        for name in (*self.names, *self.parameters):
            if (other := spelt.setdefault(name.replace("_", ""), name)) != name:
                found.append(
                    f"{other} and {name} are taken as two names. If they are one, spell it one way."
                )
        return found

    def pi_as_a_rate(self) -> list[str]:
        """Many papers call recruitment π. Beside an angle or under a root, it is the number."""
        for flow in self.flows:
            if flow.rate.has(sympy.pi) and not flow.rate.has(sympy.atan):
                plain = flow.rate.atoms(sympy.sin, sympy.cos, sympy.tan)
                plain |= {x for x in flow.rate.atoms(sympy.Pow) if abs(x.exp) == sympy.S.Half}
                if flow.rate.xreplace({x: sympy.Dummy() for x in plain}).has(sympy.pi):
                    return [
                        f"In {flow.text!r}, pi is taken as 3.14159... If it is a parameter, give "
                        "it a value, as in pi=20; if it is the number, add the line "
                        "'pi = 3.14159265359'."
                    ]
        return []

    def meaning_of_n(self, formulas: Sequence[sympy.Expr]) -> list[str]:
        """The doubts about an N that is not defined, and so is the sum of all the compartments."""
        users = [flow for flow in (*self.moves, *self.flows) if flow.rate.has(TOTAL)]
        if not users:
            return []
        hosts = self.group[str(users[0].source or users[0].target)]
        return self._what_n_counts(hosts) or self._what_n_lacks(formulas)

    def _what_n_counts(self, hosts: tuple[str, ...]) -> list[str]:
        """N may count what is not a living host: a counter, a pathogen, a vector or the dead."""
        sources = {flow.source for flow in self.flows}
        uses = [(flow, names_in(flow.rate) & self.group.keys()) for flow in self.flows]
        doubtful: list[str] = []
        for group in dict.fromkeys(self.group.values()):
            drivers = {n for f, used in uses if f.source in group for n in used if n != f.source}
            parents = {n for f, used in uses if f.target in group and not f.source for n in used}
            # People, such as another age group, infect their own kind or are born from the whole.
            people = drivers & set(group) or not (drivers or parents) and sources & set(group)
            if group != hosts and not people:
                doubtful += group
        mortal = any(flow.source in hosts and not flow.target for flow in self.flows)
        for flow in self.moves:
            if (end := str(flow.target)) not in sources and end[0] not in "RrV":
                by_name = any(map(_DEATH_RATE.fullmatch, names_in(flow.rate)))
                doubtful += [end] if mortal or by_name or _DEAD.fullmatch(end) else []
        living = [name for name in self.names if name not in doubtful]
        if not doubtful or not living:
            return []
        return [
            f"N is taken as the sum of all the compartments, {', '.join(dict.fromkeys(doubtful))} "
            f"included. To count only the living hosts, add the line 'N = {' + '.join(living)}'; "
            "define N in any way to settle it."
        ]

    def _what_n_lacks(self, formulas: Sequence[sympy.Expr]) -> list[str]:
        """Papers often leave out the equation for R, and mean by N a constant that includes it."""
        sums = (x for formula in formulas for x in formula.atoms(sympy.Add) if x.has(TOTAL))
        moved_on = {flow.source for flow in self.flows if flow.target}
        lost = [
            f for f in self.flows if f.typed is None and not f.target and f.source not in moved_on
        ]
        linear = (names_in(term) for flow in lost for term in flow.terms if not term.has(TOTAL))
        recovers = any(name.startswith("gamma") for used in linear for name in used)
        infectious = {n for f in self.moves for n in names_in(f.rate) - {f.source}}
        ends = any(flow.source in infectious for flow in lost)
        no_births = all(flow.source for flow in self.flows)
        if not (any(map(self._is_zero, sums)) or ends and (recovers or no_births)):
            return []
        everyone = " + ".join(self.names)
        return [
            f"N is taken as {everyone}, so it leaves out any class that has no equation or "
            "flow, such as the recovered. For a constant total, add a line such as 'N = 1000'; "
            f"to keep this meaning, add 'N = {everyone}'."
        ]

    def frozen_totals(self) -> list[str]:
        """A parameter stays fixed, even where the flows change the total that it is named after."""
        sums = {sympy.Symbol(name): sum_of(members) for name, members in self.totals.items()}
        sums[TOTAL] = sum_of(self.names)
        changing = {
            name: " + ".join(members)
            for name, members in self.totals.items()
            if not is_conserved(members, self.flows, sums)
        }
        if not changing:
            return []
        lines = [f"'{name} = {members}'" for name, members in changing.items()]
        several = len(changing) > 1
        return [
            f"{', '.join(changing)} {'are' if several else 'is'} taken as constant, though the "
            f"flows change the total{'s' * several} of that name. To follow the change, add "
            f"{' and '.join(lines[:3])}{' and so on' * (len(lines) > 3)}; to hold one fixed, "
            f"define it as a number or by another name, as in '{next(iter(changing))} = size'."
        ]

    def _is_zero(self, formula: sympy.Expr) -> bool:
        return bool(sympy.Add(*multiplied_out(formula.xreplace({TOTAL: sum_of(self.names)}))) == 0)


def totals_against_start(totals: Mapping[str, list[str]], values: Mapping[str, Any]) -> list[str]:
    """A total's value should be near the sum of its classes at the start."""
    sums = {name: sum(values[member] for member in members) for name, members in totals.items()}
    return [
        f"{name} = {values[name]:g} is taken as given, though {' + '.join(totals[name])} starts at "
        f"{size:g}. To make them agree, add the line '{name} = {' + '.join(totals[name])}'."
        for name, size in sums.items()
        if isinstance(values[name], float) and abs(size - values[name]) > 0.1 * values[name]
    ]
