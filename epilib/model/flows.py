"""A flow between compartments, and the errors and warnings of declaring one."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import sympy

MAX_TERMS = 64

TIME, TOTAL = sympy.symbols("t N")
Ends = tuple[str | None, str | None]  # a source and a target


class ModelWarning(UserWarning):
    """The text of a model can be read two ways, or a convention decided the answer."""


class FlowError(ValueError):
    """A mistake in a model's text. `line` counts from 1, through all the text given."""

    def __init__(self, line: int, text: str, problem: str) -> None:
        shown = text if len(text) <= 60 else text[:57] + "..."
        super().__init__(f"Line {line}, {shown!r}: {problem}")
        self.line = line


@dataclass(frozen=True)
class Flow:
    """Movement from `source` to `target`. A birth has no source, and a death no target.

    `rate` has every definition written out. `typed`, where there is one, still has their names.
    """

    source: str | None
    target: str | None
    rate: sympy.Expr
    text: str
    line: int
    typed: sympy.Expr | None = None

    @property
    def ends(self) -> Ends:
        return self.source, self.target

    @property
    def route(self) -> str:
        """The arrow as it is typed: `S -> I`, `-> S` or `S ->`."""
        return f"{self.source or ''} -> {self.target or ''}".strip()

    @cached_property
    def terms(self) -> tuple[sympy.Expr, ...]:
        """The rate as a sum, with brackets multiplied out while that stays small."""
        return tuple(multiplied_out(self.rate))

    @cached_property
    def never_negative(self) -> bool:
        """Whether the form of the rate alone shows it."""
        return _never_negative(self.rate)

    @cached_property
    def reversible(self) -> bool:
        """Whether a negative rate means movement the other way, and so is no mistake.

        That is so for a birth, for a term of an equation, and for a net rate such as `a*S - b*I`.
        """
        if self.source is None or self.typed is None:
            return True
        backward = [term for term in self.terms if is_negative(term)]
        from_target = all(self.target in factor_names(term) for term in backward)
        return from_target and 0 < len(backward) < len(self.terms)


def multiplied_out(expression: sympy.Expr, most: int = MAX_TERMS) -> list[sympy.Expr]:
    """The terms of `expression`. Unlike sympy.expand, this leaves powers and divisors alone."""
    if expression.is_Add:
        return [term for part in expression.args for term in multiplied_out(part, most)]
    if not (expression.is_Mul and any(factor.is_Add for factor in expression.args)):
        return [expression]
    products: list[tuple[sympy.Expr, ...]] = [()]
    for factor in expression.args:
        parts = multiplied_out(factor, most)
        if len(products) * len(parts) > most:
            return [expression]
        products = [(*product, part) for product in products for part in parts]
    return [sympy.Mul(*product) for product in products]


def is_negative(term: sympy.Expr) -> bool:
    """Whether a product is written with a minus sign."""
    return bool(term.as_coeff_Mul()[0] < 0)


def names_in(*formulas: sympy.Expr) -> set[str]:
    return {symbol.name for formula in formulas for symbol in formula.free_symbols}


def factor_names(term: sympy.Expr) -> set[str]:
    """The names that multiply a product, so that it vanishes with any one of them."""
    powers = (factor.as_base_exp() for factor in sympy.Mul.make_args(term))
    return {base.name for base, power in powers if base.is_Symbol and not is_negative(power)}


def sum_of(names: Iterable[str]) -> sympy.Expr:
    return sympy.Add(*map(sympy.Symbol, names))


def _never_negative(expression: sympy.Expr) -> bool:
    if expression.is_Add or expression.is_Mul:
        return all(map(_never_negative, expression.args))
    if expression.is_Pow:
        return _never_negative(expression.base)
    if expression.is_Piecewise:
        return all(_never_negative(value) for value, _ in expression.args)
    if expression.is_number:
        return bool(expression.is_nonnegative)
    return isinstance(expression, sympy.Symbol | sympy.exp | sympy.Abs) and expression != TIME
