"""Strokes, fills and words, sent straight to a matplotlib renderer. Lengths are in inches.

Making and drawing matplotlib's artists costs four times as much as the ink that they lay down.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox
from PIL import Image

from epilib.figures.style import FONT, INK, text_width

_LEADING = 0.2


class Stroke(NamedTuple):
    """A line, or with a `marker` dots that are `size` points across."""

    color: Any
    width: float = 2.2
    style: Any = "-"
    marker: Any = None
    size: float = 0
    hollow: bool = False


@lru_cache(maxsize=64)
def _dashes(style: Any, width: float) -> Any:
    return LineCollection([], linestyles=[style], linewidths=width).get_linestyle()[0]


@lru_cache(maxsize=64)
def _dot(marker: Any, pixels: float) -> tuple[Path, Any, Any]:
    dot = MarkerStyle(marker)
    return dot.get_path(), dot.get_transform() + Affine2D().scale(pixels), dot.get_joinstyle()


class Pen:
    """Draws at once, but only collects `words`: `set_type` puts them over everything else."""

    def __init__(self, renderer: Any, dpi: float) -> None:
        self.renderer, self.dpi, self._inches = renderer, dpi, Affine2D().scale(dpi)
        self.words: list[tuple[Any, ...]] = []
        self._clip: Bbox | None = None

    def keep_within(self, *bounds: float) -> None:
        self._clip = Bbox.from_bounds(*(self.dpi * length for length in bounds))

    def _ink(self, color: Any, width: float) -> Any:
        ink = self.renderer.new_gc()
        ink.set_foreground(color)
        ink.set_linewidth(width)
        ink.set_clip_rectangle(self._clip)
        return ink

    def line(self, x: Any, y: Any, stroke: Stroke, snap: bool | None = None) -> None:
        ink, path = self._ink(stroke.color, stroke.width), Path(np.column_stack([x, y]))
        ink.set_snap(snap)
        if stroke.marker is not None:
            dot, size, corners = _dot(stroke.marker, stroke.size * self.dpi / 72)
            face = to_rgba("white" if stroke.hollow else stroke.color)
            ink.set_joinstyle(corners)
            self.renderer.draw_markers(ink, dot, size, path, self._inches, face)
        elif len(path) and stroke.width and stroke.style != "none":
            ink.set_dashes(*_dashes(stroke.style, stroke.width))
            self.renderer.draw_path(ink, path, self._inches)

    def fill(self, x: Any, y: Any, color: Any) -> None:
        """A polygon for each row of `x` and `y`."""
        if len(x):
            path = Path.make_compound_path_from_polys(np.stack([x, y], axis=-1))
            self.renderer.draw_path(self._ink(color, 0), path, self._inches, to_rgba(color))

    def paste(self, x: float, y: float, image: Image.Image) -> None:
        """An RGBA image whose first row is its lowest, at the renderer's own density."""
        self.renderer.draw_image(self._ink(INK, 0), x * self.dpi, y * self.dpi, np.array(image))

    def write(
        self,
        x: float,
        y: float,
        text: str,
        anchor: float = 0,
        font: FontProperties = FONT,
        color: Any = INK,
        upright: bool = False,
    ) -> None:
        """Text as typed, never as mathtext. The share `anchor` of its length lies before (x, y)."""
        for row, line in enumerate(text.split("\n") if text else ()):
            back, down = anchor * text_width(line, font) / 1.02, row * _LEADING
            at = (x + down, y - back) if upright else (x - back, y - down)
            self.words.append((*at, line, font, color, upright))

    def set_type(self) -> None:
        ink, top = self.renderer.new_gc(), self.renderer.get_canvas_width_height()[1]
        for x, y, line, font, color, upright in self.words:
            ink.set_foreground(color)
            self.renderer.draw_text(ink, x * self.dpi, top - y * self.dpi, line, font, 90 * upright)
