"""A panel is marks on a pair of axes. The three that the course uses most come ready made."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np

from epilib.figures import style
from epilib.figures.axis import Axis
from epilib.figures.marks import HLine, Line, Mark, Points
from epilib.figures.pen import Stroke


def _marks_in(items: Iterable[Any]) -> Iterator[Mark]:
    for item in items:
        if isinstance(item, Mark):
            yield item
        elif isinstance(item, list | tuple | Iterator):
            yield from _marks_in(item)
        elif item is not None:
            raise ValueError(f"A panel holds marks such as Line or Points, not {item!r:.60}.")


def _axis(given: str | Axis) -> Axis:
    return given if isinstance(given, Axis) else Axis(str(given))


class Panel:
    """Marks, drawn in order, with a title and legend above and a line for each note below."""

    def __init__(
        self,
        *marks: Any,
        x: str | Axis = "",
        y: str | Axis = "",
        title: str = "",
        notes: str | Sequence[str] = (),
        square: bool = False,
    ) -> None:
        self.marks = list(_marks_in(marks))
        extents = [mark._extent() for mark in self.marks if not mark.guide]
        self.x = _axis(x).fitted([extent[0] for extent in extents])
        self.y = _axis(y).fitted([extent[1] for extent in extents])
        self.title, self.square = str(title), square
        self.notes = [notes] if isinstance(notes, str) else [str(note) for note in notes]

    def _strokes(self) -> Iterator[tuple[Mark, Stroke]]:
        """Each mark with its stroke; those that name no colour or style take what is left."""
        named = [mark.color and style.resolve_color(mark.color) for mark in self.marks]
        colors = list(style.COLORS.values())
        spare = cycle([color for color in colors if color not in named] or colors)
        dashes = cycle(style.LINE_STYLES)
        for mark, color in zip(self.marks, named, strict=True):
            dash = mark.style or ("-" if color else next(dashes))
            yield mark, mark._swatch(color or next(spare), dash)


class TimeSeries(Panel):
    """A run's compartments against time. `show` picks them, and as a mapping also labels them."""

    def __init__(
        self,
        run: Any,
        *marks: Any,
        show: Sequence[str] | Mapping[str, str] | None = None,
        level: Mapping[str, float] | None = None,
        x: str | Axis = "time",
        y: str | Axis = "size of compartment",
        **options: Any,
    ) -> None:
        names = [show] if isinstance(show, str) else show or run.compartments
        labels = names if isinstance(names, Mapping) else {name: name for name in names}
        curves = [
            Line(run.t, run[name], label, color=style.compartment_of(name))
            for name, label in labels.items()
        ]
        levels = [HLine(height, label) for label, height in (level or {}).items()]
        x = _axis(x)
        if x.low is None and x.high is None and not x.log and len(run.t) > 1:
            x = replace(x, low=run.t[0], high=run.t[-1])
        super().__init__(curves, levels, marks, x=x, y=y, **options)


class PhasePlane(Panel):
    """A run's orbit in the plane of two compartments, over any other marks."""

    def __init__(self, run: Any, across: str, up: str, *marks: Any, **options: Any) -> None:
        orbit = Line(run[across], run[up], "orbit", color="black", width=1.8, arrows=2)
        start = Points(run[across][0], run[up][0], "start", marker="s", size=6)
        options = {"x": across, "y": up, **options}
        super().__init__(marks, orbit, start, **options)


class Cobweb(Panel):
    """The graph of `f`, the diagonal, and the path of an `orbit` between them."""

    def __init__(
        self,
        f: Callable[[float], float],
        orbit: Any,
        *marks: Any,
        x: str | Axis = "this step",
        y: str | Axis = "next step",
        **options: Any,
    ) -> None:
        orbit = np.asarray(orbit, dtype=float)
        x = _axis(x).fitted([orbit, np.zeros(1)])
        y = y if isinstance(y, Axis) else replace(x, label=y)
        grid = np.linspace(*x.ends(), 300)
        corners = np.repeat(orbit, 2)
        super().__init__(
            Line(grid, grid, "diagonal", color="grey", style="--", width=1.2, guide=True),
            Line(grid, [f(value) for value in grid.tolist()], "map", color="blue", guide=True),
            Line(corners[:-1], corners[1:], "orbit", color="red", width=1.2),
            Points(orbit[:1], orbit[:1], "start", color="red", marker="s", size=6),
            marks,
            x=x,
            y=y,
            **options,
        )
