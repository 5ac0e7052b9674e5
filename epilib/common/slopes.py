"""Finite differences: the slopes of a function that can only be called.

scipy.differentiate is not used, as it takes about a millisecond for one slope and sees no corners.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from epilib.common.checks import Floats

Function = Callable[[float], float]  # returns NaN where it is undefined
EPSILON = math.ulp(1.0)
_SHRINK = 2.3  # not a whole number, so that the steps cannot keep time with a periodic function


def central(f: Callable[[Floats], Floats], x: Floats) -> Floats:
    """f' at each x, to about six digits, for a smooth f that acts on each element of an array."""
    step = 1e-6 * np.where(abs(x) > 1e-100, abs(x), 1e-3)
    return (f(x + step) - f(x - step)) / (2 * step)


def jacobian(f: Callable[[Floats], Floats], x: Floats, step: float) -> Floats:
    """The matrix whose column j is the slope of the vector f(x) in x[j]."""
    return np.transpose([f(x + nudge) - f(x - nudge) for nudge in step * np.eye(len(x))]) / step / 2


def exact_jacobian(f: Callable[[Any], Any], x: Floats, nudge: float = 1e-100) -> Floats:
    """`jacobian` to full precision, where f takes complex columns: f(x + ih) = f(x) + ih f'(x)."""
    return f(x[:, None] + 1j * nudge * np.eye(len(x))).imag / nudge


def slope(f: Function, x: float, low: float = -math.inf, high: float = math.inf) -> float:
    """f'(x) to about ten digits. At a corner it is the steeper side within [low, high]."""
    size = max(abs(x), min(1.0, max(abs(low), abs(high))))
    sides = [side for side, room in ((-1, x > low), (1, x < high)) if room] or [-1, 1]
    found = [_limit(f, x, side, size) for side in sides]
    found = [(value, error) for value, error in found if not math.isnan(value)]
    if not found:
        return math.nan
    steeper, error = max(found, key=lambda pair: abs(pair[0]))
    # A central difference is more accurate, but at a corner it would average the two sides.
    both, both_error = _limit(f, x, 0, size)
    return both if both_error < error and abs(both - steeper) <= 100 * error else steeper


def _limit(f: Function, x: float, side: int, size: float) -> tuple[float, float]:
    """The limit of a difference quotient, and its error, by Richardson extrapolation.

    `side` is -1 for the left, 1 for the right and 0 for a central difference.
    """
    gain = _SHRINK if side else _SHRINK**2
    best, best_error, best_doubt = math.nan, math.inf, math.inf
    previous: list[float] = []
    step, growing = size / 8, 0
    while step > max(1e-12 * abs(x), 1e-30 * size):
        left, right = x - step * (side <= 0), x + step * (side >= 0)
        step /= _SHRINK
        f_left, f_right = f(left), f(right)
        row = [(f_right - f_left) / (right - left)]
        if not math.isfinite(row[0]):
            previous = []
            continue
        rounding = 4 * EPSILON * max(abs(f_left), abs(f_right)) / (right - left)
        if f_left == f_right:  # flat, or so far out that f has underflowed: look closer
            if not previous:
                best, best_error = 0.0, rounding
                continue
        elif previous and abs(row[0]) > 10 * abs(previous[0]) + 1e3 * rounding:
            best_doubt = math.inf  # the steps so far have been too long to see the function
        earlier_doubt = best_doubt
        growing = growing + 1 if previous and abs(row[0]) > 1.05 * abs(previous[0]) else 0
        for order, coarser in enumerate(previous[:7], start=1):
            row.append(row[-1] + (row[-1] - coarser) / (gain**order - 1))
            change = abs(row[-1] - coarser)
            error = change + rounding
            doubt = error / max(abs(row[-1]), 1e-3)
            if doubt < best_doubt:
                best, best_error, best_doubt = row[-1], error, doubt
            if change <= 1e-12 * abs(row[-1]) + rounding and order > 1:
                return row[-1], error
        if best_doubt == earlier_doubt < 1e-8:
            return best, best_error  # shorter steps only add rounding error
        previous = row
    if growing > 15 and previous:  # a vertical tangent, as the square root has at 0
        return math.copysign(math.inf, previous[0]), 0.0
    return best, best_error
