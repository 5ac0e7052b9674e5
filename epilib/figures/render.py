"""From panels to pixels: their frames are drawn once, and only the data on each move."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from PIL import Image

from epilib.figures.layout import Frame
from epilib.figures.panels import Panel
from epilib.figures.paper import Size, sheet
from epilib.figures.pen import Pen
from epilib.figures.style import DPI


def _background(frames: tuple[Frame, ...], size: Size, dpi: int) -> Any:
    pen = Pen(sheet(size, dpi), dpi)
    for frame in frames:
        frame.draw(pen)
    pen.set_type()
    return np.array(pen.renderer.buffer_rgba())


# Bounded, so that memory stays flat however long a student drags.
_kept_background = lru_cache(maxsize=8)(_background)


def pixels(panels: Sequence[Panel], frames: tuple[Frame, ...], size: Size, dpi: int) -> Image.Image:
    """The panels on shared paper: hold the lock."""
    background = (_kept_background if dpi == DPI else _background)(frames, size, dpi)
    pen = Pen(sheet(size, dpi, background), dpi)
    for panel, frame in zip(panels, frames, strict=True):
        frame.fill(pen, panel)
    pen.set_type()
    return pen.renderer.image()


def whole_figure(panels: Sequence[Panel], frames: tuple[Frame, ...], size: Size) -> Figure:
    """The same picture as a matplotlib figure, for SVG."""
    figure = Figure(size, dpi=2 * DPI, facecolor="white")

    class Everything(Artist):
        def draw(self, renderer: Any) -> None:
            for panel, frame in zip(panels, frames, strict=True):
                pen = Pen(renderer, figure.dpi)
                frame.draw(pen)
                frame.fill(pen, panel)
                pen.set_type()

    figure.add_artist(Everything())
    return figure
