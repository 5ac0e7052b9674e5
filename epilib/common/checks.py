"""Checks on arguments. Each refusal is one sentence that names the argument and its range."""

import numbers
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epilib.common.text import listed

Floats = NDArray[np.float64]


def reals(
    name: str,
    value: Any,
    *,
    at_least: float | None = None,
    above: float | None = None,
    at_most: float | None = None,
    below: float | None = None,
) -> Floats:
    """`value` as an array of finite floats within the bounds given."""
    try:
        raw = np.asarray(value)
        if value is None or raw.dtype.kind not in "biufO":
            raise TypeError
        array = raw.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} must be a real number, not {value!r:.60}.") from None
    allowed = np.isfinite(array)
    limits = []
    for words, bound, holds in (
        ("at least", at_least, np.greater_equal),
        ("above", above, np.greater),
        ("at most", at_most, np.less_equal),
        ("below", below, np.less),
    ):
        if bound is not None:
            allowed &= holds(array, bound)
            limits.append(f" {words} {bound:g}")
    if not allowed.all():
        wrong = array[~allowed].flat[0]
        raise ValueError(f"{name} must be a finite number{' and'.join(limits)}, not {wrong:.15g}.")
    return array


def real(name: str, value: Any, **bounds: float) -> float:
    """`value` as one finite float within the bounds that `reals` takes."""
    array = reals(name, value, **bounds)
    if array.ndim:
        raise ValueError(f"{name} must be one number, not an array of shape {array.shape}.")
    return float(array)


def whole(name: str, value: Any, *, at_least: int = 0, at_most: int) -> int:
    """`value` as an int. Every count has a ceiling, so that a typo cannot freeze the kernel."""
    is_number = isinstance(value, numbers.Real)
    if not (is_number and at_least <= value <= at_most and value % 1 == 0):
        raise ValueError(
            f"{name} must be a whole number from {at_least:,} to {at_most:,}, not {value!r:.60}."
        )
    return int(float(value))


def one_of(name: str, value: Any, choices: Collection[Any]) -> None:
    """Refuse a `value` that is not among the `choices`."""
    if not (isinstance(value, str | int | np.bool_ | None) and value in choices):
        options = listed([repr(choice) for choice in choices], "or")
        raise ValueError(f"{name} must be {options}, not {value!r:.60}.")


def plain(array: Any) -> Any:
    """A Python float for a scalar, and the array itself otherwise."""
    return float(array) if np.ndim(array) == 0 else array


def together(**arrays: Floats) -> tuple[Floats, ...]:
    """The arrays broadcast to one shape."""
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} has shape {a.shape}" for name, a in arrays.items() if a.ndim)
        raise ValueError(f"The arrays must broadcast to one shape, but {shapes}.") from None
