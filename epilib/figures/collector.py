"""Keeping Python's garbage collector from stalling a drag.

Each matplotlib frame leaves a few thousand objects in cycles. The collector looks so often that
it finds them alive, takes them for long-lived, and soon has to sweep the whole kernel.
"""

import gc

RARELY = 20_000  # new objects between collections: several frames' worth
_usual: list[int] = []


def collect_rarely() -> None:
    """Until `collect_as_usual`. A collector that is off, or rarer already, is left alone."""
    if 0 < (threshold := gc.get_threshold()[0]) < RARELY:
        _usual[:] = [threshold]
        gc.set_threshold(RARELY)


def collect_as_usual() -> None:
    if _usual and gc.get_threshold()[0] == RARELY:
        gc.set_threshold(*_usual)
    _usual.clear()
