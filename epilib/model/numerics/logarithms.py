"""A model's equations for the logarithms of its compartments, which the solver integrates."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import sympy

from epilib.model.calculus import evaluated
from epilib.model.flows import TIME, TOTAL, Flow
from epilib.model.numerics.source import FOR_FLOATS, Source, define

# A trial step may overflow. A huge slope makes the solver reject it and try a shorter one.
# `undefined` keeps the last trial at which a rate had no value, such as the root of a negative.
_SLOPE = """
def function(origin, unit, watch, undefined, parameters):
    {parameters} = parameters
    countdown = {interval}
    def slope(elapsed, state):
        nonlocal countdown
        countdown -= 1
        if not countdown:
            countdown = {interval}
            watch(elapsed, state)
        [{state}] = state.tolist()
        try:
            {body}
        except ValueError:
            undefined[:] = elapsed, state.copy()
        except ArithmeticError:
            pass
        return [{rejected}] * len(state)
    return slope
"""
REJECTED = 1e100
WATCH_INTERVAL = 500


@dataclass(frozen=True)
class System:
    """The equations to integrate when certain compartments and parameters are zero.

    The state is the logarithm of each `occupied` compartment, less `unit`, and then the plain
    value of each `filling` one, which starts at zero. Any other compartment stays at zero.
    """

    occupied: list[int]
    filling: list[int]
    only_fills: bool  # nothing can leave a filling compartment
    bind: Callable[..., Callable[..., list[float]]]


class Logarithms:
    """The `System` for each pattern of zeros, built when it is first met.

    Each of the `conditions` is held fixed, as two further parameters: true, and not true.
    """

    def __init__(
        self, flows: Sequence[Flow], ends: Sequence[tuple[int | None, int | None]], names: Source
    ) -> None:
        choices = {choice for flow in flows for choice in flow.rate.atoms(sympy.Piecewise)}
        tests = {test for choice in choices for _, test in choice.args} - {sympy.true}
        self.conditions = sorted(tests, key=str)
        flags = {test: (sympy.Dummy(), sympy.Dummy()) for test in self.conditions}

        def weighted(*cases: tuple[sympy.Expr, sympy.Basic]) -> sympy.Expr:
            result = sympy.S.Zero
            for n, (value, test) in reversed(list(enumerate(cases))):
                holds, fails = flags.get(test, (1, 0))
                applies = sympy.And(test, *(~earlier for _, earlier in cases[:n])).to_nnf()
                result = holds * _continued(value, applies) + fails * result
            return result

        if tests:
            flows = [replace(f, rate=f.rate.replace(sympy.Piecewise, weighted)) for f in flows]
            names = Source(names.y, [*names.p, *sympy.flatten(flags.values())], names.people)
        self.uses_time = any(flow.rate.has(TIME) for flow in flows)
        self._flows, self._ends, self._names, self._code = flows, ends, names, names.code
        self._systems: dict[tuple[bool, ...], System] = {}

    def system(self, logs: Sequence[float], parameters: Sequence[float]) -> System:
        """The equations that hold from the state whose logarithms are `logs`."""
        zero = (*[u == -math.inf for u in logs], *[p == 0 for p in parameters])
        if zero not in self._systems:
            self._systems[zero] = self._build(zero)
        return self._systems[zero]

    def _build(self, zero: tuple[bool, ...]) -> System:
        names, ys = self._names, self._names.y
        absent = {s for s, is_zero in zip([*ys, *names.p], zero, strict=True) if is_zero}
        occupied = [k for k, y in enumerate(ys) if y not in absent]
        filling: list[int] = []
        while True:
            vanishes = cache(partial(_vanishes, absent=absent))
            live = [
                [term for term in flow.terms if not any(map(vanishes, sympy.Mul.make_args(term)))]
                for flow in self._flows
            ]
            touched = {
                k for ends, terms in zip(self._ends, live, strict=True) if terms for k in ends
            }
            reached = [k for k, y in enumerate(ys) if k in touched and y in absent]
            if not reached:
                break
            filling += reached
            absent -= {ys[k] for k in reached}

        slopes: dict[int, str] = dict.fromkeys(occupied + filling, "")
        logs = {ys[k]: f"u{k}" for k in occupied}
        shared: dict[sympy.Expr, str] = {}  # factors such as a group's total, worked out once
        only_fills = True
        for flow, (source, target), terms in zip(self._flows, self._ends, live, strict=True):
            if terms and (source in filling or (target in filling and not flow.never_negative)):
                only_fills = False
            for k, sign in ((source, "-"), (target, "+")):
                if k is None:
                    continue
                for term in terms:
                    slopes[k] += sign + self._per_head(term, ys[k], logs, shared)

        body = [f"u{k} += unit; y{k} = exp(u{k})" for k in occupied]
        body += [f"y{k} = 0.0" for k in range(len(ys)) if k not in slopes]
        if any(flow.rate.has(TOTAL) for flow in self._flows):
            body.append(names.total)
        if self.uses_time:
            body.append("t = origin + elapsed")
        body += [f"{name} = {self._code(factor)}" for factor, name in shared.items()]
        body.append(f"return [{', '.join(code or '0.0' for code in slopes.values())}]")
        source_code = _SLOPE.format(
            parameters=names.listed(names.p),
            rejected=REJECTED,
            interval=WATCH_INTERVAL,
            state=", ".join([f"u{k}" for k in occupied] + [f"y{k}" for k in filling]),
            body="; ".join(body),
        )
        return System(occupied, filling, only_fills, define(source_code, FOR_FLOATS))

    def _per_head(
        self,
        term: sympy.Expr,
        head: sympy.Symbol,
        logs: dict[sympy.Symbol, str],
        shared: dict[sympy.Expr, str],
    ) -> str:
        """Code for `term`, divided by `head` if that has a logarithm, even when both underflow."""
        code, powers = "", {head: sympy.S.NegativeOne} if head in logs else {}
        for factor in sympy.Mul.make_args(term):
            base, power = factor.as_base_exp()
            if base in logs and head in logs:
                powers[base] = powers.get(base, 0) + power
                continue
            sign, part = ("/", base) if power == -1 else ("*", factor)
            plain = part.is_Symbol or part.is_Integer
            code += sign + (
                self._code(part) if plain else shared.setdefault(part, f"s{len(shared)}")
            )
        if all(power.is_nonnegative for power in powers.values()):
            code += "".join(
                f"*{self._code(base**power)}" for base, power in powers.items() if power
            )
        else:
            exponent = " + ".join(f"({self._code(n)})*{logs[base]}" for base, n in powers.items())
            # A compartment swamped by its inflow catches up in no time at a rate of e^300.
            code += f"*exp(x if (x := {exponent}) < 300 else 300)"
        return code[1:] if code.startswith("*") else f"1.0{code}"


def _continued(value: sympy.Expr, applies: sympy.Basic) -> sympy.Expr:
    """`value`, with roots taken of absolute values wherever its case no longer `applies`.

    A switch is found by following a case a little too far, as sqrt(5 - t) is beyond t < 5.
    """

    def mirrored(root: sympy.Pow) -> sympy.Expr:
        overshoot = sympy.Piecewise((0, applies), (sympy.Min(root.base, 0), True))
        return (root.base - 2 * overshoot) ** root.exp

    return value.replace(
        lambda x: x.is_Pow and not x.exp.is_integer and x.base.has(sympy.Add), mirrored
    )


def _vanishes(factor: sympy.Expr, absent: set[sympy.Symbol]) -> bool:
    base, power = factor.as_base_exp()
    if base in absent and power.is_Symbol and power not in absent:
        return True  # I^a is taken to vanish with I
    return bool(evaluated(factor, dict.fromkeys(factor.free_symbols & absent, sympy.S.Zero)) == 0)
