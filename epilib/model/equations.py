"""Recovering flows from differential equations.

A term that one equation loses and another gains is a flow, and any other is a birth or a death.
Whatever is paired with what, the flows add up to the equations again.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

import sympy

from epilib.model.definitions import Definitions
from epilib.model.flows import Ends, factor_names, multiplied_out, names_in

MAX_TERMS = 2000

Move = tuple[str | None, str | None, sympy.Expr]  # source, target, one term


def recover_flows(
    equations: Mapping[str, sympy.Expr], definitions: Definitions, states: Collection[str]
) -> tuple[list[Move], list[str]]:
    """The flows of the equations, as typed, and any doubts. `states` are the compartments and N."""
    if not equations:
        return [], []
    # Totals and numbers keep their names until the terms are paired: mu*N is one birth, not a
    # return from each class, and two rates that happen to be equal are still two.
    held = {
        sympy.Symbol(name): value
        for name, value in definitions.values.items()
        if definitions.typed[name].is_number or _is_total(value, states)
    }
    others = definitions.without({symbol.name for symbol in held})
    amounts: dict[sympy.Expr, dict[str, sympy.Expr]] = defaultdict(lambda: defaultdict(int))
    for name, right in equations.items():
        for term in _terms(name, others.written_out(right), held, states):
            number, rest = term.as_coeff_Mul()
            amounts[rest][name] += number

    totals = {symbol.name for symbol, value in held.items() if not value.is_number}
    used = {name for term in amounts for name in names_in(term.xreplace(held))}
    doubts: list[str] = []
    moves = [move for pair in amounts.items() for move in _paired(*pair, used, doubts)]
    varying = {*states, *totals}
    grouped: dict[tuple[Ends, frozenset[str]], list[sympy.Expr]] = defaultdict(list)
    for (source, target, term), whole in _without_shares(moves, varying):
        # Births from different causes stay apart, since some may be new infections.
        cause = frozenset(() if source else names_in(whole) & varying)
        grouped[(source, target), cause].append(term)
    flows = [(*route, _factored(terms).xreplace(held)) for (route, _), terms in grouped.items()]
    flows = [flow for flow in flows if flow[2] != 0]
    # Births, moves and deaths in turn, each in the order of the equations.
    place = {name: k for k, name in enumerate([None, *equations])}
    flows.sort(key=lambda flow: (not flow[1], place[flow[0]], place[flow[1]]))
    return flows, list(dict.fromkeys(doubts))


def _is_total(formula: sympy.Expr, states: Collection[str]) -> bool:
    return formula.is_Add and all(x.is_Symbol and x.name in states for x in formula.args)


def _terms(
    name: str, right: sympy.Expr, held: dict[sympy.Symbol, sympy.Expr], states: Collection[str]
) -> list[sympy.Expr]:
    """An equation's terms. A total stays whole only in a birth to one of its own classes."""
    brackets = [x for x in right.atoms(sympy.Add) if _is_total(x, states) and x is not right]
    held |= {sympy.Symbol(f"({x})"): x for x in brackets}
    right = right.xreplace({x: sympy.Symbol(f"({x})") for x in brackets})
    terms = []
    for term in multiplied_out(right, MAX_TERMS):
        totals = {x: held[x] for x in term.free_symbols if x in held and held[x].is_Add}
        own = any(x.name in factor_names(term) and name in names_in(held[x]) for x in totals)
        birth = own and not any(x in states for x in names_in(term) - {x.name for x in totals})
        terms += [term] if birth else multiplied_out(term.xreplace(totals), MAX_TERMS)
    return terms


def _paired(
    term: sympy.Expr, amounts: dict[str, sympy.Expr], used: set[str], doubts: list[str]
) -> list[Move]:
    """Share out what the equations lose of one term among those that gain it."""

    def counter(name: str) -> tuple[bool, bool]:
        return name not in used, bool(re.match("C|[cC]um|[cC]ases|[iI]nc|[tT]otal", name))

    gains = {name: amounts[name] for name in sorted(amounts, key=counter) if amounts[name] > 0}
    losers = [name for name in amounts if amounts[name] < 0]
    losers.sort(key=lambda name: (name not in factor_names(term), counter(name)))
    moves: list[Move] = []
    for source in losers:
        left = -amounts[source]
        equal = [name for name in gains if gains[name] == left]
        for target in equal + [name for name in gains if name not in equal]:
            if gains[target] <= left and "N" not in (source, target):
                left -= gains[target]
                moves.append((source, target, gains.pop(target) * term))
        moves += [(source, None, left * term)] if left else []
    for loser, winner, moved in moves:
        for name, amount in gains.items():
            only_counts = name == "N" or name not in used and not name.startswith("R")
            if winner and amount * term == moved and not only_counts:
                doubts.append(
                    f"Both {winner} and {name} gain the {moved} that {loser} loses. It is taken "
                    f"as a flow to {winner} and a birth to {name}. To choose, write the model as "
                    f"flows, such as '{loser} -> {name}: {moved}'."
                )
    return moves + [(None, name, amount * term) for name, amount in gains.items()]


def _without_shares(
    moves: Sequence[Move], states: Collection[str]
) -> Iterator[tuple[Move, sympy.Expr]]:
    """Undo what multiplying out did to a share such as 1 - p. Each move comes with its whole.

    If A gains (1 - p)*x from S and I gains p*x, pairing sends x to A and p*x on to I. This sends
    p*x straight from S to I, and takes it off the whole x that goes to A.
    """
    arrivals: dict[str | None, list[tuple[str | None, sympy.Expr]]] = defaultdict(list)
    for source, target, term in sorted(moves, key=lambda m: (len(m[2].free_symbols), bool(m[0]))):
        for origin, whole in arrivals[source] if source else ():
            if _is_share(term, whole, (origin, source, target), states):
                yield (origin, source, -term), whole
                source = origin
                break
        if source != target:
            arrivals[target].append((source, term))
            yield (source, target, term), term


def _is_share(
    term: sympy.Expr, whole: sympy.Expr, path: Sequence[str | None], states: Collection[str]
) -> bool:
    """Whether `term`, on the second leg of `path`, is a part of the `whole` on the first."""
    (origin, source, target), names, needed = path, names_in(term), names_in(whole)
    rates = needed.difference(states)
    if not origin and source not in names and rates and rates < needed and rates <= names:
        return True  # as b*S is of the births b*N, in b*(N - S)
    if not needed < names:
        return False
    powers = term.as_coeff_Mul()[1].as_powers_dict()
    ratios = (powers[x] / n for x, n in whole.as_coeff_Mul()[1].as_powers_dict().items() if x != 1)
    if not all(ratio.is_number and ratio >= 1 for ratio in ratios):
        return False
    by_state = any(name in states for name in names_in(term / whole))
    return not by_state or source not in names or bool(origin and origin == target)


def _factored(terms: Sequence[sympy.Expr]) -> sympy.Expr:
    """The sum, with the factors that its terms share taken out."""
    factors = [set(sympy.Mul.make_args(term)) for term in terms]
    shared = {factor for factor in set.intersection(*factors) if not factor.is_Number}
    return sympy.Mul(*shared, sympy.Add(*(sympy.Mul(*(each - shared)) for each in factors)))
