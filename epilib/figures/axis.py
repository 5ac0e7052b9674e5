"""One axis of a panel, and the mapping from data to a place on the page."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from epilib.common.checks import Floats, real
from epilib.common.numbers import RAISED, number

_MARGIN = 0.025  # of the range, so that a curve along a limit is not half hidden
_SLACK = 1e-5  # of the range: a solver's rounding must not push a limit out a whole step


@dataclass(frozen=True)
class Axis:
    """A label and limits. A limit left out follows the data, in round steps."""

    label: str = ""
    low: float | None = None
    high: float | None = None
    log: bool = False
    percent: bool = False
    ticks: Mapping[float, str] | Sequence[Any] | None = None

    def __post_init__(self) -> None:
        for name in ("low", "high"):
            if (limit := getattr(self, name)) is not None:
                bounds = {"above": 0.0} if self.log else {}
                object.__setattr__(self, name, real(f"The axis limit {name}", limit, **bounds))
        if self.low is not None and self.high is not None and self.low >= self.high:
            raise ValueError(f"An axis needs low below high, not {self.low:g} and {self.high:g}.")
        if self.ticks is not None:  # as a tuple, the axis can key the cache of backgrounds
            pairs = self.ticks.items() if isinstance(self.ticks, Mapping) else self.ticks
            object.__setattr__(self, "ticks", tuple(pairs))

    def scaled(self, values: Any) -> Floats:
        """The values on the axis's own scale, along which distances are even."""
        values = np.asarray(values, dtype=float)
        return np.log10(np.maximum(values, 1e-320)) if self.log else values

    def ends(self) -> tuple[float, float]:
        ends: Any = self.low, self.high
        low, high = map(math.log10, ends) if self.log else ends
        return low, high

    def view(self) -> tuple[float, float]:
        low, high = self.ends()
        return low - _MARGIN * (high - low), high + _MARGIN * (high - low)

    def share(self, values: Any) -> Floats:
        """How far across the view the values lie."""
        low, high = self.view()
        span = high - low
        # Far outside the view is as good as infinitely far, and cannot overflow the renderer.
        return (self.scaled(values).clip(low - 1e4 * span, high + 1e4 * span) - low) / span

    def fitted(self, data: list[Floats]) -> "Axis":
        """This axis with both limits set. Round steps keep it still through most of a drag."""
        if self.low is not None and self.high is not None:
            return self
        given = [limit for limit in (self.low, self.high) if limit is not None]
        values = np.concatenate([*data, given])
        values = self.scaled(values[np.isfinite(values) & ((values > 0) | (not self.log))])
        if self.low is not None:
            values = np.maximum(values, self.scaled(self.low))
        if self.high is not None:
            values = np.minimum(values, self.scaled(self.high))
        low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
        if high - low <= 1e-9 * abs(high):
            room = 1.0 if self.log else abs(high) or 1.0
            low, high = (low - room, high) if self.high is not None else (low, high + room)
        if not self.log and self.low is None and 0 < low <= high / 2:
            low = 0.0
        step = 10.0 ** math.floor(math.log10(high - low))
        step = 1 if self.log else step / 2 if high - low < 3 * step else step
        low = math.floor(low / step + _SLACK) * step
        high = max(math.ceil(high / step - _SLACK) * step, low + step)
        if self.log:
            low, high = 10.0 ** max(low, -320), 10.0 ** min(high, 308)
        return replace(
            self,
            low=low if self.low is None else self.low,
            high=high if self.high is None else self.high,
        )

    def marks(self, most: int) -> list[tuple[float, str]]:
        """Up to about `most` ticks, each a share of the way across the view and a label."""
        low, high = self.ends()
        ticks: list[Any] | None = None if self.ticks is None else list(self.ticks)
        if ticks is None and self.log and high - low < 2:
            decades = range(math.floor(low), math.ceil(high) + 1)
            ticks = [digit * 10.0**power for power in decades for digit in (1, 2, 5)]
        elif ticks is None:
            locator = MaxNLocator(most, steps=[1, 2, 5, 10], integer=self.log)
            found = np.array(locator.tick_values(low, high))
            found[abs(found) < 1e-9 * (high - low)] = 0
            ticks = list(10.0 ** np.clip(found, -320, 308) if self.log else found)
        named = [tick if isinstance(tick, tuple) else (tick, self._name(tick)) for tick in ticks]
        slack = _SLACK * (high - low)
        shown = [tick for tick in named if low - slack <= self.scaled(tick[0]) <= high + slack]
        return [(float(self.share(value)), name) for value, name in shown]

    def _name(self, tick: float) -> str:
        digits = 3 if self.log else 12
        if self.percent:
            return f"{number(100 * tick, digits)}%"
        in_decades = self.log and np.ptp(self.ends()) >= 2
        if in_decades and (power := math.log10(tick)) < -2.5 and abs(power - round(power)) < 1e-3:
            return "10" + str(round(power)).translate(RAISED)
        return number(tick, digits)


@dataclass(frozen=True)
class View:
    """A panel's plotting area: two fitted axes, and its box in inches."""

    x: Axis
    y: Axis
    left: float
    bottom: float
    width: float
    height: float

    def place(self, x: Any, y: Any) -> tuple[Floats, Floats]:
        """Data to inches."""
        return self.left + self.width * self.x.share(x), self.bottom + self.height * self.y.share(y)
