"""Where each part of a panel goes, and the drawing of its frame. Lengths are in inches."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate

from epilib.figures.axis import Axis, View
from epilib.figures.panels import Panel
from epilib.figures.pen import Pen, Stroke
from epilib.figures.style import BOLD, COLORS, LINE_HEIGHT, text_width, wrap

EDGE = 0.12
_SWATCH, _GAP, _TICK = 0.34, 0.16, 0.05
_GRID, _SPINE = Stroke("#ececec", 0.8), Stroke(COLORS["grey"], 0.8)
Entry = tuple[float, str, Stroke]  # a legend entry's place, label and swatch


@dataclass(frozen=True)
class Frame:
    """All of a panel that stands still while its data move, and so is drawn once."""

    left: float
    top: float
    width: float
    view: View
    title: tuple[str, ...]
    legend: tuple[tuple[Entry, ...], ...]

    def draw(self, pen: Pen) -> None:
        self._draw_axes(pen)
        view, x, y = self.view, self.left + EDGE, self.top - LINE_HEIGHT
        for line in self.title:
            pen.write(x, y, line, font=BOLD)
            y -= LINE_HEIGHT
        for entries in self.legend:
            for at, label, swatch in entries:
                ends = [x + at + _SWATCH / 2] if swatch.marker else [x + at, x + at + _SWATCH]
                pen.line(ends, [y + 0.055] * len(ends), swatch)
                pen.write(x + at + _SWATCH + 0.06, y, label)
            y -= LINE_HEIGHT
        last_place = self.left + self.width - EDGE - text_width(view.x.label) / 2
        pen.write(
            min(view.left + view.width / 2, last_place), view.bottom - 0.48, view.x.label, 0.5
        )
        x, y = view.left - _left_margin(view.y, view.height) + 0.03, view.bottom + view.height / 2
        for row, line in enumerate(wrap(view.y.label, view.height + 0.5), start=1):
            pen.write(x + row * LINE_HEIGHT, y, line, 0.5, upright=True)

    def _draw_axes(self, pen: Pen) -> None:
        view = self.view
        left, bottom = view.left, view.bottom
        right, top = left + view.width, bottom + view.height
        for most in range(10, 1, -1):
            across = view.x.marks(most)
            widest = max((text_width(name) for _, name in across), default=0)
            if len(across) * (max(widest, 0.25) + 0.2) <= view.width + 0.3:
                break
        for share, name in across:
            x = left + share * view.width
            pen.line([x, x], [bottom, top], _GRID)
            pen.line([x, x], [bottom - _TICK, bottom], _SPINE)
            pen.write(x, bottom - 0.22, name, 0.5)
        for share, name in view.y.marks(_rows(view.height)):
            y = bottom + share * view.height
            pen.line([left, right], [y, y], _GRID)
            pen.line([left - _TICK, left], [y, y], _SPINE)
            pen.write(left - 2 * _TICK, y - 0.06 + 0.1 * name.count("\n"), name, 1)
        pen.line([left, left, right], [top, bottom, bottom], _SPINE)

    def fill(self, pen: Pen, panel: Panel) -> None:
        """Draw what moves: the panel's marks and its notes."""
        view = self.view
        pen.keep_within(view.left, view.bottom, view.width, view.height)
        for mark, stroke in panel._strokes():
            mark._draw(pen, view, stroke)
        for row, line in enumerate(_note_lines(panel, self.width)):
            pen.write(self.left + EDGE, view.bottom - 0.58 - (row + 0.8) * LINE_HEIGHT, line)


def _legend(panel: Panel, width: float) -> tuple[tuple[Entry, ...], ...]:
    swatches: dict[str, Stroke] = {}
    for mark, stroke in panel._strokes():
        if mark.label:
            swatches.setdefault(mark.label, stroke)
    rows: list[list[Entry]] = []
    at = width
    for label, swatch in swatches.items():
        needs = _SWATCH + 0.06 + text_width(label)
        if at + needs > width - 2 * EDGE:
            rows.append([])
            at = 0
        rows[-1].append((at, label, swatch))
        at += needs + _GAP
    return tuple(map(tuple, rows))


def _note_lines(panel: Panel, width: float) -> list[str]:
    return [line for note in panel.notes for line in wrap(note, width - 2 * EDGE)]


@lru_cache(maxsize=256)
def _left_margin(y: Axis, height: float) -> float:
    widest = max((text_width(name) for _, name in y.marks(_rows(height))), default=0)
    return 0.26 + LINE_HEIGHT * len(wrap(y.label, height + 0.5)) + max(widest, 0.46)


def _rows(height: float) -> int:
    return max(2, min(7, int(height / 0.33)))


def frames(
    panels: Sequence[Panel], widths: Sequence[float], floor: float, height: float
) -> Iterator[Frame]:
    """Frames for one row of panels that stands on `floor`, with their axes lined up."""
    pairs = list(zip(panels, widths, strict=False))  # the last row may be short
    titles = [wrap(p.title, width - 2 * EDGE, BOLD) if p.title else [] for p, width in pairs]
    legends = [_legend(*pair) for pair in pairs]
    above = max(len(title) + len(legend) for title, legend in zip(titles, legends, strict=True))
    below = 0.64 + LINE_HEIGHT * max(len(_note_lines(*pair)) for pair in pairs)
    tall = max(height - 0.18 - LINE_HEIGHT * above - below, 0.3)
    starts = accumulate(widths, initial=0.0)
    for (panel, width), title, legend, start in zip(pairs, titles, legends, starts, strict=False):
        left = _left_margin(panel.y, tall)
        wide = max(width - left - 0.25, 0.3)
        if panel.square and wide > tall:
            left, wide = left + (wide - tall) / 2, tall
        box = (start + left, floor + below, wide, wide if panel.square else tall)
        yield Frame(
            start, floor + height, width, View(panel.x, panel.y, *box), tuple(title), legend
        )
