"""Rough solutions of a model, for the trials of a search.

The compartments are integrated as they are, with no care for deep troughs or brief pulses. That
is up to ten times quicker than the model's own solver, against which a finished fit is checked.
"""

from collections.abc import Sequence

import numpy as np
from scipy.integrate import odeint

from epilib.common.checks import Floats
from epilib.model.inputs import Steps, stretches
from epilib.model.numerics.compiled import Compiled
from epilib.model.numerics.solver import LSODA_LOCK, solve

TOLERANCE = 1e-7
MOST_EVALUATIONS = 50_000


class _Hopeless(ValueError):
    """The trial is not worth solving to its end."""


def solve_roughly(
    model: Compiled, start: list[float], parameters: Sequence[float | Steps], t: Floats
) -> Floats:
    """As `solve` does, from time 0."""
    slopes, calls, floor = model.slopes, 0, TOLERANCE * min(filter(None, start), default=1)

    def refuse_negative(sizes: Floats) -> None:
        if not sizes.min() > -1e3 * floor:
            raise _Hopeless(f"{model.compartments[sizes.argmin()]} turns negative.")

    def slope(state: Floats, now: float) -> list[float]:
        nonlocal calls
        calls += 1
        if not calls % 500:
            refuse_negative(state)
            if calls > MOST_EVALUATIONS:
                raise _Hopeless("The rates are too large to follow.")
        return slopes(state, now, values)

    path, state = np.empty((len(t), len(start))), start
    for stretch in stretches(model.parameters, parameters, 0.0, float(t[-1])):
        begin, end, values = stretch
        rows = slice(t.searchsorted(begin), t.searchsorted(end, "right"))
        times = np.concatenate([[begin], t[rows], [end]])
        try:
            with LSODA_LOCK:
                leg = odeint(slope, state, times, rtol=TOLERANCE, atol=floor, mxstep=10**6)
        except (_Hopeless, OverflowError) as error:
            raise ValueError(str(error)) from None
        except (ZeroDivisionError, TypeError, ValueError):  # such as the root of a negative I
            return solve(model, start, parameters, t)
        path[rows], state = leg[1:-1], leg[-1]
    refuse_negative(path.min(axis=0))
    return path.T
