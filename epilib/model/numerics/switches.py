"""Finding the moments at which a condition in a rate, such as `I > 100`, changes.

The solver holds every condition fixed, so that what it integrates is smooth. We look ahead along
that solution for the first change, close in on it, and start again from there.
"""

from collections.abc import Callable, Iterator

import numpy as np

from epilib.common.checks import Floats
from epilib.model.inputs import Stretch
from epilib.model.numerics.compiled import Compiled

MAX_SWITCHES = 2000
POINTS = 1001  # in one look ahead
# As shares of the whole run: the longest look, the shortest, and how closely a switch is found.
FARTHEST, NEAREST, PRECISION = 0.1, 1e-5, 1e-12
CLOSING_IN = 12  # looks; a clean crossing takes about 5
CHATTER = 12  # switches in a row, each at once after the last


def between_switches(
    model: Compiled, stretch: Stretch, span: float, ahead: Callable[[Floats, list[float]], Floats]
) -> Iterator[Stretch]:
    """Cut a stretch where conditions change, adding their flags to its parameters.

    `ahead(t, parameters)` solves from wherever the pieces so far have been followed to.
    """
    now, end, parameters = stretch

    def tests(t: Floats, y: Floats) -> Floats:
        found = model.tests(t, y, np.array(parameters))
        return np.array(np.broadcast_arrays(t, *found)[1:], dtype=float)

    reach, held, switches, failure = FARTHEST * span, None, [], None
    looks = 0  # that have seen the next change coming
    while now < end:
        present = tests(np.array([now]), ahead(np.array([now]), []))
        if held is not None and (present != held).any():
            switches.append(now)
            looks = 0
            _refuse_chatter(model, switches, span)
        held = present
        flags = [
            x for on in held[: len(model.logarithms.conditions), 0].tolist() for x in (on, 1 - on)
        ]
        t = np.linspace(now, min(now + reach, end), POINTS)
        try:
            changed = (tests(t, ahead(t, parameters + flags)) != held).any(axis=0)
        except ValueError as error:  # a switch may yet come before the trouble
            reach, failure = reach / 4, failure or error
            if reach < NEAREST * span:
                raise failure from None
            continue
        k, step = int(changed.argmax()), t[1] - t[0]
        if changed.any():
            looks += 1
        elif reach == FARTHEST * span:
            looks = 0
        # Where a solution only grazes its threshold, rounding hides the moment: ask for less.
        precision = PRECISION * 2.0 ** min(max(looks - CLOSING_IN, 0), 40)
        if not changed.any():
            stop, reach = t[-1], min(2 * reach if failure else 8 * reach, FARTHEST * span)
        elif step > precision * max(span, abs(now)):
            stop, reach = t[k - 1], 2 * step
        else:
            stop, reach, failure = t[k], FARTHEST * span, None
        yield now, float(stop), parameters + flags
        now = float(stop)


def _refuse_chatter(model: Compiled, switches: list[float], span: float) -> None:
    conditions = " or ".join(map(str, model.logarithms.conditions))
    if len(switches) > CHATTER and switches[-1] - switches[-CHATTER] < 1e-6 * span:
        raise ValueError(
            f"The condition {conditions} chatters from t = {switches[-CHATTER]:.6g}: each side of "
            "the switch drives the solution back to the other. Make the switch smooth, as "
            "1/(1 + exp((100 - I)/5)) does for I > 100."
        )
    if len(switches) > MAX_SWITCHES:
        raise ValueError(
            f"The condition {conditions} has switched {MAX_SWITCHES:,} times by "
            f"t = {switches[-1]:.6g}: ask for a shorter time, or make the switch smooth."
        )
