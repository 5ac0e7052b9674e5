"""Keeping Python's garbage collector from stalling a drag.

Each matplotlib frame leaves a few thousand objects in cycles. The collector looks so often that
it finds them alive, takes them for long-lived, and soon has to sweep the whole kernel.
"""

import gc
import threading

RARELY = 20_000  # new objects between collections: several frames' worth


def collect_rarely() -> None:
    """For a second. A collector that is off, or rarer already, is left alone."""
    if 0 < (usual := gc.get_threshold()[0]) < RARELY:
        gc.set_threshold(RARELY)
        timer = threading.Timer(1, _put_back, [usual])
        timer.name = __name__
        timer.start()


def _put_back(usual: int) -> None:
    if gc.get_threshold()[0] == RARELY:
        gc.set_threshold(usual)
