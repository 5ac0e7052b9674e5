"""Tells a formula with a rounded constant, such as 0.693 for ln 2, from one that is only close."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy

from epilib.algebra.typeset import latex
from epilib.common.slopes import jacobian

_DECIMAL = re.compile(r"(?<![\w.])\d*\.\d+(?![\d.]|[eE][-+]?\d)")
_LEAST_FIGURES, _MOST_CONSTANTS = 3, 4


def rounding_remark(text: str, errors: Callable[[str], list[float]], answer: sympy.Basic) -> str:
    """A remark, if constants that round to the decimals in `text` make its `errors` vanish."""
    found = dict.fromkeys(_DECIMAL.findall(text))
    decimals = [d for d in found if len(d.replace(".", "").lstrip("0")) >= _LEAST_FIGURES]
    if not 0 < len(decimals) <= _MOST_CONSTANTS:
        return ""
    typed = np.array(decimals, dtype=float)
    last_places = np.array([10.0 ** -len(d.partition(".")[2]) for d in decimals])

    def errors_after(shifts: Any) -> Any:
        fuller = dict(
            zip(decimals, map("{:.15f}".format, typed + shifts * last_places), strict=True)
        )
        return np.array(errors(_DECIMAL.sub(lambda d: fuller.get(d[0], d[0]), text)))

    shifts = np.zeros(len(decimals))
    try:
        for _ in range(4):  # Newton's method, in units of each decimal's last place.
            slopes = jacobian(errors_after, shifts, 1e-3)
            shifts -= np.linalg.lstsq(slopes, errors_after(shifts), rcond=1e-6)[0]
        if not (abs(shifts).max() <= 0.501 and abs(errors_after(shifts)).max() < 1e-9):
            return ""
    except ValueError:
        return ""
    worst = abs(shifts).argmax()
    exact = _named(typed[worst] + shifts[worst] * last_places[worst], answer)
    return f"{decimals[worst]} is {exact}, rounded. It is better to leave a constant exact."


def _named(value: float, answer: sympy.Basic) -> str:
    """A number by name, if it is one of the constants in the `answer`."""
    for part in sympy.preorder_traversal(answer):
        constant = sympy.Mul(*(factor for factor in sympy.Mul.make_args(part) if factor.is_number))
        if abs(abs(constant) - value) < 1e-8 * value:
            return f"${latex(abs(constant))}$"
    return f"{value:.8g}…"
