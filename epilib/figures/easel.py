"""Live figures that a student draws with plain matplotlib, on an Axes that we hand over."""

import io
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureManagerBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from epilib.figures.picture import WIDTH, MatplotlibPicture
from epilib.figures.sketch import sketch
from epilib.figures.style import DPI, LOCK


@contextmanager
def _in_pyplot(figure: Figure) -> Iterator[None]:
    """Let plt.plot and its kin draw on `figure`, and leave pyplot as it was."""
    plt.draw_if_interactive()  # loads the backend now, or rc_context would undo its settings
    others, show = plt.get_fignums(), plt.show
    number = FigureManagerBase(figure.canvas, max(others, default=0) + 1).num
    try:
        plt.figure(figure)
        plt.show = lambda *_, **__: None  # it would put a copy under the figure at every move
        with plt.rc_context():
            yield
        if set(plt.get_fignums()) - {*others, number}:
            raise ValueError(
                "The function made a figure of its own. Draw on the ax that it is given, and "
                "delete the call of plt.figure or plt.subplots."
            )
    finally:
        plt.show = show
        for made in set(plt.get_fignums()) - set(others):
            plt.close(int(made))


class _Saver(pickle.Pickler):
    def persistent_id(self, part: Any) -> str | None:
        return "the figure itself" if isinstance(part, Figure) else None


class _Loader(pickle.Unpickler):
    def __init__(self, saved: bytes, figure: Figure) -> None:
        super().__init__(io.BytesIO(saved))
        self.figure = figure

    def persistent_load(self, _name: str) -> Figure:
        return self.figure


class Easel:
    """One figure for all frames, put back for each to a copy of its blank state.

    That is quicker than Axes.clear, which also leaves settings and twin axes behind.
    """

    def __init__(self) -> None:
        self.figure: Any = Figure((WIDTH, 4), DPI, facecolor="white")
        self.figure.subplotpars.update(0.09, 0.14, 0.97, 0.9, wspace=0.28, hspace=0.45)
        self.figure.add_subplot()
        self.canvas = FigureCanvasAgg(self.figure)
        self.margins: dict[str, float] = {}
        self.showing: AxesPicture | None = None
        self._blank, self._unpacked = io.BytesIO(), None
        _Saver(self._blank).dump(self.figure.__getstate__())

    def prepare(self) -> None:
        """Unpack the next frame's blank state, which can be done before that frame is asked for."""
        with LOCK:
            self._unpacked = self._unpacked or _Loader(self._blank.getvalue(), self.figure).load()

    def empty_axes(self) -> Axes:
        self.prepare()
        self.figure.__setstate__(self._unpacked)
        self.figure.set_canvas(self.canvas)
        self.showing = self._unpacked = None
        if self.margins:
            self.figure.subplots_adjust(**self.margins)
        return self.figure.axes[0]

    def make_room(self) -> dict[str, float]:
        """Widen the margins for lettering that would be cut off, and return them."""
        figure, margins = self.figure, {}
        for _ in range(3 if figure.get_layout_engine() is None else 0):
            box = figure.get_tightbbox().padded(0.06).get_points() / figure.get_size_inches()
            beyond = (box - box.clip(0, 1)).ravel()
            if abs(beyond).max() < 0.004:
                break
            sides = ("left", "bottom", "right", "top")
            now = np.array([getattr(figure.subplotpars, side) for side in sides])
            places = np.clip(now - beyond, [0, 0, 0.6, 0.6], [0.4, 0.4, 1, 1])
            figure.subplots_adjust(**(margins := dict(zip(sides, places, strict=True))))
        return margins


class AxesPicture(MatplotlibPicture):
    """What `draw(ax)` draws. If the easel has gone on to another frame, it is drawn again."""

    def __init__(self, easel: Easel, draw: Callable[[Axes], Any]) -> None:
        self._easel, self._draw = easel, draw
        super().__init__(self._on_easel())

    def _on_easel(self) -> Figure:
        easel = self._easel
        with LOCK:
            if easel.showing is not self:
                ax = easel.empty_axes()
                with _in_pyplot(easel.figure):
                    self._draw(ax)
                easel.figure.set_canvas(easel.canvas)  # closing it in pyplot takes this away
                easel.figure.set_dpi(DPI)
                easel.showing = self
        return easel.figure

    def _figure(self) -> Figure:
        self._on_easel()
        self._easel.make_room()
        return self._easel.figure

    def _paint(self, scale: int) -> Image.Image:
        return sketch(self._on_easel()) if scale == 1 else super()._paint(scale)
