"""A model's compartment diagram: a box for each compartment and an arrow for each flow."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import sympy
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from matplotlib.path import Path

from epilib.algebra.typeset import latex_name
from epilib.common.checks import Floats
from epilib.figures import style
from epilib.figures.picture import WIDTH, MatplotlibPicture, Picture
from epilib.model import typeset
from epilib.model.declaration import Declaration
from epilib.model.flows import Ends, names_in
from epilib.model.structure import arrows, populations, reachable

TYPE_SIZE = 15  # points; lengths are in inches
HALF_BOX = 0.3
ROW_HEIGHT = 1.75
STUB = 0.5  # the length of a birth's or a death's arrow
TALLEST = 9.0
_WORDS = {"sus", "exp", "inf", "rec", "rem", "vac"}


class _Words(NamedTuple):
    text: str
    half_size: tuple[float, float]


class _Arrow(NamedTuple):
    points: Floats
    label: _Words  # empty for the dashed arrow of who infects whom
    label_at: Floats


@lru_cache(maxsize=256)
def _words(latex: str, otherwise: str) -> _Words:
    """Mathematics with its size, or plain words if it is too long or matplotlib cannot set it."""
    if len(latex) < 250:
        # Without a space before it, "a cos" would read as "acos".
        spaced = re.sub(r" (?=\\(sin|cos|tan|ln|min|max))", r"\\,", latex)
        text = "$" + spaced.replace(r"\frac", r"\dfrac") + "$"
        try:
            box = MathTextParser("path").parse(text, 72, FontProperties(size=TYPE_SIZE))
        except (ValueError, RecursionError):
            pass
        else:
            if box.width < 4 * 72:
                return _Words(text, (box.width / 144, box.height / 144))
    return _Words(otherwise, (0.065 * len(otherwise), 0.11))


def compartment_color(name: str) -> str | None:
    """S_h, I2 and Infected take the colours of S and I. Other words, such as Sick, take none."""
    letter, head = name[0].upper(), name[:3].lower()
    if len(head) == 3 and head.isalpha() and head not in _WORDS:
        return None
    return letter if letter in style.COMPARTMENTS else None


def _counters(model: Declaration) -> dict[str, Ends]:
    """The compartments that only keep a tally of some flow, with that flow's ends."""
    moves = {f.rate: f.ends for f in model.flows if f.source and f.target}
    found: dict[str, Ends] = {}
    for name in model.compartments:
        own = [flow for flow in model.flows if name in flow.ends]
        if len(own) == 1 and not own[0].source and own[0].rate in moves:
            found[name] = moves[own[0].rate]
    return found


def _influences(model: Declaration, counters: dict[str, Ends]) -> list[tuple[str, str, str]]:
    """Where there are two populations, each compartment of one that drives a flow of the other."""
    groups = [
        g.compartments
        for g in populations(model.compartments, model.flows, {})
        if g.compartments[0] not in counters
    ]
    found = []
    for flow in model.flows if len(groups) == 2 else ():
        top = names_in(sympy.numer(flow.rate))
        others = [name for name in groups[flow.source in groups[0]] if name in top]
        if flow.source and flow.target and len(others) == 1:
            found.append((others[0], flow.source, flow.target))
    return found


def _grid(model: Declaration, counters: dict[str, Ends]) -> dict[str, tuple[int, float]]:
    """A (column, row) for each compartment, so that arrows run to the right where they can."""
    onward: list[tuple[str, str]] = []
    moves = arrows(model.flows)
    for origin, end in moves:
        # Travel to and fro, as between S1 and S2, runs up and down instead.
        travel = origin[0] == end[0] and (end, origin) in moves
        if not travel and origin not in reachable([end], onward):
            onward.append((origin, end))
    column = dict.fromkeys(model.compartments, 0)
    for _ in model.compartments:
        for origin, end in onward:
            column[end] = max(column[end], column[origin] + 1)
    places: dict[str, tuple[int, float]] = {}
    for group in populations(model.compartments, model.flows, {}):
        top = max((row + 1.1 for _, row in places.values()), default=0)
        # The busiest compartments go first, and so take the top row.
        busy = {
            name: len(reachable([name], onward))
            for name in group.compartments
            if name not in counters
        }
        for name in sorted(busy, key=lambda name: (column[name], -busy[name])):
            row = min((places[a][1] for a, b in onward if b == name), default=top)
            while (column[name], row) in places.values():
                row += 1
            places[name] = (column[name], row)
    for name, (_, target) in counters.items():  # under the end of the flow that it counts
        lowest = max(row for x, row in places.values() if x == column[str(target)])
        places[name] = (column[str(target)], lowest + 1)
    return places


class _Layout:
    """Boxes on a grid, then each arrow along whichever of its routes collides least."""

    def __init__(
        self, names: dict[str, _Words], rates: dict[Ends, _Words], model: Declaration
    ) -> None:
        self.counters = _counters(model)
        grid = _grid(model, self.counters)
        widest = max(words.half_size[0] for words in names.values())
        self.half = np.array([max(HALF_BOX, widest + 0.1), HALF_BOX])
        gaps = np.full(len(grid) + 1, 1.1)  # before each column, wide enough for its labels
        for (source, target), words in rates.items():
            if source and target and abs(grid[source][0] - grid[target][0]) == 1:
                right = max(grid[source][0], grid[target][0])
                gaps[right] = max(gaps[right], 2 * words.half_size[0] + 0.5)
        across = np.cumsum(gaps + 2 * self.half[0])
        self.centres = {n: np.array([across[x], -y * ROW_HEIGHT]) for n, (x, y) in grid.items()}
        self.taken = [np.array([centre, self.half + 0.04]) for centre in self.centres.values()]
        self.arrows: list[_Arrow] = []
        for name, source, target in _influences(model, self.counters):
            start, stop = self.centres[name], (self.centres[source] + self.centres[target]) / 2
            points = self.outside(np.linspace(start, stop, 81)[:-4], start)
            self.arrows.append(_Arrow(points, _Words("", (0, 0)), stop))

        def length(ends: Ends) -> float:  # short arrows first, so that long ones bend round them
            source, target = ends
            if not (source and target):
                return 1.5
            step = np.subtract(grid[target], grid[source])
            return float(np.hypot(*step) + (step[0] < 0))

        for ends in sorted(rates, key=length):
            best = min(self.routes(ends, rates[ends]), key=self.collisions)
            self.arrows.append(best)
            self.taken.append(np.array([best.label_at, np.add(best.label.half_size, 0.05)]))

    def outside(self, points: Floats, centre: Floats) -> Floats:
        """Those of the points that are clear of the box at `centre`."""
        return points[(abs(points - centre) > self.half + 0.05).any(axis=1)]

    def routes(self, ends: Ends, label: _Words) -> Iterator[_Arrow]:
        """The ways to draw an arrow and place its label, the tidiest first."""
        source, target = ends
        along = np.linspace(0, 1, 81)[:, None]
        if not (source and target):
            centre = self.centres[source or target or ""]
            turns = (270, 0, 315, 225, 90, 180) if source else (180, 90, 135, 225, 270, 45)
            for angle in np.radians(turns):
                way = np.array([np.cos(angle), np.sin(angle)]).round(9)
                edge = way / (abs(way) / (self.half + 0.05)).max()
                points = centre + edge + along * STUB * way
                label_at = _beside(points[-1], way, label)
                yield _Arrow(points if source else points[::-1], label, label_at)
            return
        start, stop = self.centres[source], self.centres[target]
        up = np.array([start[1] - stop[1], stop[0] - start[0]]) / np.hypot(*(stop - start))
        up = -up if up[1] < 0 else up
        for bow in (0, -0.75, 0.75, -1.1, 1.1, -1.5, 1.5, -2.0, 2.0, 2.6):
            points = start + along * (stop - start) + 4 * bow * along * (1 - along) * up
            points = self.outside(self.outside(points, start), stop)
            outward = -up if bow < 0 else up
            for share in (0.5, 0.3, 0.7):
                anchor = points[int(share * len(points))]
                for side in (outward, -outward):
                    yield _Arrow(points, label, _beside(anchor, side, label))

    def collisions(self, arrow: _Arrow) -> int:
        centres, halves = np.array(self.taken).transpose(1, 0, 2)
        room = np.array(arrow.label.half_size) + 0.03
        crossed = (abs(arrow.points[:, None] - centres) < halves).all(axis=2).any(axis=0).sum()
        covered = (abs(arrow.label_at - centres) < halves + room).all(axis=1).sum()
        drawn = np.concatenate([np.empty((0, 2)), *(other.points for other in self.arrows)])
        reach = np.ptp(arrow.points, axis=0) + 0.1
        nearby = drawn[(abs(drawn - arrow.points.mean(axis=0)) < reach).all(axis=1)]
        struck = (abs(drawn - arrow.label_at) < room).all(axis=1).any()
        touching = (abs(arrow.points[::2, None] - nearby) < 0.07).all(axis=2).any(axis=1).sum()
        return int(10 * (crossed + covered + struck) + touching)


def _beside(point: Floats, way: Floats, label: _Words) -> Floats:
    """The centre of a label that stands just clear of `point` in the direction `way`."""
    return point + way * (abs(way) @ label.half_size + 0.11)


class _Diagram(MatplotlibPicture):
    def _caption(self) -> str:
        """With S_1 lowered, as it is in its box."""
        return re.sub(r"_(\w+)(?=[ ,.])", r"<sub>\1</sub>", super()._caption())


def flow_diagram(model: Declaration) -> Picture:
    """The model's compartments as boxes, and its flows as arrows labelled with their rates."""
    if not isinstance(model, Declaration):
        raise ValueError(f"flow_diagram needs a Model, not {model!r:.60}.")
    if len(model.compartments) > 50 or len(model.flows) > 200:
        raise ValueError("A diagram has room for at most 50 compartments and 200 flows.")
    with style.LOCK:
        rates = {}
        for ends in dict.fromkeys(flow.ends for flow in model.flows):
            flows = [flow for flow in model.flows if flow.ends == ends]
            terms = [flow.rate if flow.typed is None else flow.typed for flow in flows]
            total = typeset.rate(sympy.Add(*terms), ends[0], model)
            rates[ends] = _words(total, "line " + ", ".join(str(flow.line) for flow in flows))
        names = {name: _words(latex_name(name), name) for name in model.compartments}
        layout = _Layout(names, rates, model)
        picture = _Diagram(_draw(layout, names))
    counted = layout.counters
    kinds = {
        "Flows:": [f"{source} → {target}" for source, target in rates if source and target],
        "Births into": [
            str(target) for source, target in rates if not source and target not in counted
        ],
        "Deaths from": [str(source) for source, target in rates if not target],
        "Counters:": [f"{name} counts {a} → {b}" for name, (a, b) in counted.items()],
    }
    listed = (f"{kind} {', '.join(found)}." for kind, found in kinds.items() if found)
    picture.description = " ".join(["Compartment diagram.", *listed])
    return picture


def _draw(layout: _Layout, names: dict[str, _Words]) -> Figure:
    corners = [centre + sign * half for centre, half in layout.taken for sign in (-1, 1)]
    everything = np.vstack([corners, *(arrow.points for arrow in layout.arrows)])
    low, high = everything.min(axis=0) - 0.2, everything.max(axis=0) + 0.2
    scale = min(1.0, *(np.array([WIDTH, TALLEST]) / (high - low)))
    figure = Figure(tuple(scale * (high - low)), facecolor="white")
    axes = figure.add_axes((0, 0, 1, 1), xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    axes.set_axis_off()

    def write(at: Floats, words: _Words, size: float) -> None:
        axes.text(
            at[0], at[1], words.text, size=size * scale, color=style.INK, ha="center", va="center"
        )

    for name, centre in layout.centres.items():
        ink = np.array(to_rgb(style.resolve_color(compartment_color(name) or "grey")))
        corner, (width, height) = centre - layout.half, 2 * layout.half
        box = FancyBboxPatch(
            tuple(corner), width, height, boxstyle="round,pad=0,rounding_size=0.08"
        )
        box.set(facecolor=0.82 + 0.18 * ink, edgecolor=ink, linewidth=2 * scale)
        box.set_linestyle("--" if name in layout.counters else "-")
        axes.add_patch(box)
        write(centre, names[name], TYPE_SIZE + 2)
    for arrow in layout.arrows:
        # The head needs a last stretch longer than itself.
        beyond_head = np.hypot(*(arrow.points - arrow.points[-1]).T) > 0.15
        path = Path(np.vstack([arrow.points[beyond_head], arrow.points[-1:]]))
        head = FancyArrowPatch(path=path, arrowstyle="-|>", mutation_scale=18 * scale)
        axes.add_patch(head)
        if arrow.label.text:
            head.set(color=style.INK, linewidth=1.5 * scale)
            write(arrow.label_at, arrow.label, TYPE_SIZE)
        else:
            head.set(color=style.COLORS["grey"], linewidth=scale, linestyle=(0, (5, 3)))
    return figure
