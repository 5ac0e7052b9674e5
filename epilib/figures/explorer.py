"""Live figures: a function of its controls, redrawn as they move."""

import base64
import html
import inspect
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import ipywidgets as widgets
import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from epilib.common.numbers import number
from epilib.figures import live
from epilib.figures.collector import collect_rarely
from epilib.figures.controls import as_control, control_grid, toolbar
from epilib.figures.easel import AxesPicture, Easel
from epilib.figures.panels import TimeSeries
from epilib.figures.picture import MatplotlibPicture, Picture, small_png
from epilib.figures.snapshot import snapshot
from epilib.figures.style import DPI, LOCK

SHARPEN_AFTER = 0.35  # seconds of rest
BY_WIDGET: "WeakValueDictionary[str, Explorer]" = WeakValueDictionary()  # by its box's model_id


def _as_picture(result: Any) -> Picture:
    if result is None and plt.get_fignums():
        result = plt.gcf()
    if isinstance(result, Picture):
        return result
    if isinstance(result, Figure):
        plt.close(result)
        return MatplotlibPicture(result)
    if result is None:
        raise ValueError("The function returned nothing: return a panel, such as TimeSeries(run).")
    parts = result if isinstance(result, tuple | list) else [result]
    return Picture(*(TimeSeries(part) if hasattr(part, "compartments") else part for part in parts))


class Explorer:
    """A live figure. `controls` maps names to widgets; `error` is the last draw's, or None."""

    def __init__(self, function: Callable[..., Any], /, **controls: Any) -> None:
        self._name = re.sub(r"\W", "", getattr(function, "__name__", "")) or "figure"
        self._easel = None
        try:
            signature = inspect.signature(function)
            if next(iter(signature.parameters), "") == "ax" and "ax" not in controls:
                self._easel = Easel()
            signature.bind(*[None] if self._easel else [], **controls)
        except TypeError as error:
            raise ValueError(
                f"The controls do not fit {self._name}'s arguments: {error}."
            ) from None
        self.controls = {name: as_control(name, given) for name, given in controls.items()}
        self.error: Exception | None = None
        self._function = snapshot(function)
        self._description = " ".join((function.__doc__ or "").split())
        self._defaults = self._settings()
        self._timer: threading.Timer | None = None
        self._is_paused = False
        self._shown_in: str | None = None

        self.picture = self._compute()
        if self._easel:  # moving frames keep the first one's margins, so the axes stand still
            self._easel.margins = self._easel.make_room()
        self._image = widgets.Image(format="url").add_class("epilib-picture")
        self._send(self.picture._sharp(), "png")
        self._problem = widgets.HTML().add_class("epilib-error").add_class("tex2jax_ignore")
        self._problem.layout.display = "none"
        self._fit_to_picture()
        self._box = live.live_box(
            control_grid(list(self.controls.values())),
            self._image,
            self._problem,
            toolbar(self._name, self.reset, self.save, has_numbers=not self._easel),
            widgets.HTML(self.picture._caption()),
        )
        BY_WIDGET[self._box.model_id] = self
        for control in self.controls.values():
            control.observe(self._redraw, "value")

    def reset(self) -> None:
        """Put every control back to its first value."""
        with self._paused():
            for name, value in self._defaults.items():
                self.controls[name].value = value
        self._redraw()

    def save(self, path: str | Path) -> Path:
        """Write the picture (.png, .svg) or its numbers (.csv) to a new file."""
        if self.error is not None:
            raise ValueError(f"There is no picture at these settings: {self.error}")
        return self.picture._save(Path(path), self._settings())

    def close(self) -> None:
        """Take the figure off the page and free its widgets."""
        with LOCK:
            self._stop_timer()
            for control in self.controls.values():
                control.unobserve_all("value")
            live.close_all(self._box)

    def _settings(self) -> dict[str, Any]:
        return {name: control.value for name, control in self.controls.items()}

    @contextmanager
    def _paused(self) -> Iterator[None]:
        """Within this, the controls move and nothing is drawn."""
        was_paused, self._is_paused = self._is_paused, True
        try:
            yield
        finally:
            self._is_paused = was_paused

    def _compute(self) -> Picture:
        draw = partial(self._function, **self._settings())
        picture = AxesPicture(self._easel, draw) if self._easel else _as_picture(draw())
        picture.description = picture.description or self._description
        return picture

    def _fit_to_picture(self) -> None:
        # A fixed width keeps the page still when frames of different density follow each other.
        width = f"{round(self.picture._size[0] * DPI)}px"
        self._image.layout.width = self._problem.layout.width = width
        self._problem.layout.height = f"{round(self.picture._size[1] * DPI)}px"

    def _redraw(self, _change: Any = None) -> None:
        if self._is_paused:
            return
        with LOCK:
            self._stop_timer()
            collect_rarely()
            try:
                picture = self._compute()
                self._send(picture._quick(), "jpeg")
            except Exception as error:  # a callback's exception would reach only the log
                self.error = error
                self._problem.value = html.escape(f"{type(error).__name__}: {error}")
            else:
                self.error, self.picture = None, picture
                self._fit_to_picture()
                self._timer = threading.Timer(SHARPEN_AFTER, self._sharpen)
                self._timer.daemon = True
                self._timer.start()
                if self._easel:  # once the frame has left, while the browser is busy with it
                    threading.Timer(0.01, self._easel.prepare).start()
            self._image.layout.display = None if self.error is None else "none"
            self._problem.layout.display = "none" if self.error is None else None

    def _sharpen(self) -> None:
        with LOCK:
            if self._timer is not threading.current_thread():  # the hand has moved again
                return
            pixels = self.picture._pixels(2)
        png = small_png(pixels)
        with LOCK:
            if self._timer is threading.current_thread():
                self._send(png, "png")

    def _stop_timer(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
            self._timer = None

    def _send(self, frame: bytes, kind: str) -> None:
        # A browser shows a data URL about 20 ms sooner than the blob that raw bytes become.
        self._image.value = f"data:image/{kind};base64,".encode() + base64.b64encode(frame)
        self._frame, self._is_sharp = frame, kind == "png"

    def _ipython_display_(self) -> None:
        run = live.current_run()
        if run is not None and run == self._shown_in:
            return  # explore has shown it, and now it is also the cell's last value
        self._shown_in = run
        still = self._frame if self._is_sharp else self.picture._sharp()
        settings = ", ".join(
            f"{name} = {number(value, 4) if isinstance(value, float) else value}"
            for name, control in self.controls.items()
            for value in [getattr(control, "label", control.value)]
        )
        note = (
            f"{self.picture._caption()}<p>Still picture at {html.escape(settings)}. "
            "<b>Run this cell to make it live.</b></p>"
        )
        live.show_live(self._box, repr(self), lambda: self.picture._show_image(still), note)

    def __repr__(self) -> str:
        return f"Live figure {self._name}({', '.join(self.controls)})"


def explore(**controls: Any) -> Callable[[Callable[..., Any]], Explorer]:
    """Turn a function that returns panels into a live figure, with a control for each argument.

    A function whose first argument is `ax` is instead handed an empty matplotlib Axes to draw on.
    The function's docstring is the caption. It keeps the values that the notebook's variables
    had when its cell ran.
    """

    def show(function: Callable[..., Any]) -> Explorer:
        explorer = Explorer(function, **controls)
        if live.current_run() is not None:
            live.close_on_rerun(explorer.close)
            explorer._ipython_display_()
        return explorer

    return show
