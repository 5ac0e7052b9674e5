"""A finished figure: panels in a grid, to show in a notebook or save to a file."""

import html
import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from IPython.display import display
from matplotlib.figure import Figure
from PIL import Image

from epilib.common.checks import reals, whole
from epilib.figures import layout, render, table
from epilib.figures.panels import Panel
from epilib.figures.style import DPI, LOCK

WIDTH = 9.0  # inches: 900 pixels, which a notebook shows whole on a 1280-pixel screen
FORMATS = ("png", "svg", "csv")


def small_png(image: Image.Image) -> bytes:
    """With a palette, which halves its size."""
    buffer = io.BytesIO()
    palette = image.quantize(256, Image.Quantize.MAXCOVERAGE)
    palette.save(buffer, "png", compress_level=4, dpi=(2 * DPI, 2 * DPI))
    return buffer.getvalue()


class Picture:
    """Panels, `columns` to a row, in relative `widths`. `height` is one row's, in pixels."""

    def __init__(
        self,
        *panels: Panel,
        description: str = "",
        columns: int | None = None,
        widths: Sequence[float] | None = None,
        height: float | Sequence[float] | None = None,
    ) -> None:
        whole("The number of panels", len(panels), at_least=1, at_most=12)
        for panel in panels:
            if not isinstance(panel, Panel):
                raise ValueError(
                    f"A figure is made of panels, such as TimeSeries, not {panel!r:.60}."
                )
        self.panels, self.description = panels, " ".join(description.split())
        if columns is None:
            columns = len(panels) if len(panels) < 4 else 2
        columns = whole("columns", columns, at_least=1, at_most=4)
        shares = reals("widths", [1] * columns if widths is None else widths, above=0)
        if shares.shape != (columns,):
            raise ValueError(f"widths must give one number for each of the {columns} columns.")
        inches = [round(float(WIDTH * share / shares.sum()), 2) for share in shares]
        rows = [panels[first : first + columns] for first in range(0, len(panels), columns)]
        if height is None:
            height = 400 if len(rows) == 1 else 320
        heights = reals("height", height, at_least=120, at_most=1000).round() / DPI
        if heights.shape not in ((), (len(rows),)):
            raise ValueError(f"height must be one number, or one for each of the {len(rows)} rows.")
        talls = np.broadcast_to(heights, len(rows)).tolist()
        self._size = (WIDTH, sum(talls))
        with LOCK:
            self._frames = tuple(
                frame
                for index, row in enumerate(rows)
                for frame in layout.frames(row, inches, sum(talls[index + 1 :]), talls[index])
            )

    def save(self, path: str | Path) -> Path:
        """Write a new .png, .svg or .csv file. One that exists is never replaced."""
        return self._save(Path(path), {})

    def _save(self, path: Path, settings: Mapping[str, Any]) -> Path:
        kind = path.suffix.lower().lstrip(".")
        if kind not in FORMATS:
            raise ValueError(f"A figure saves as .png, .svg or .csv, not as {path.name!r}.")
        content = self._file(kind, settings)
        with path.open("xb") as file:
            file.write(content)
        return path

    def _pixels(self, scale: int) -> Image.Image:
        """The picture at `scale` pixels to each pixel of the page."""
        with LOCK:
            return self._paint(scale).convert("RGB")

    def _paint(self, scale: int) -> Image.Image:
        """The same on paper that is shared, and so only for as long as the lock is held."""
        return render.pixels(self.panels, self._frames, self._size, scale * DPI)

    def _figure(self) -> Figure:
        return render.whole_figure(self.panels, self._frames, self._size)

    def _file(self, kind: str, settings: Mapping[str, Any]) -> bytes:
        if kind == "csv":
            if not self.panels:
                raise ValueError("Only a figure made of panels can save its numbers as CSV.")
            return table.to_csv(self.panels, settings)
        if kind == "png":
            return self._sharp()
        buffer = io.BytesIO()
        with LOCK:
            self._figure().savefig(buffer, format="svg", dpi=2 * DPI)
        return buffer.getvalue()

    def _quick(self) -> bytes:
        """A frame for a moving slider. JPEG encodes several times faster than PNG."""
        buffer = io.BytesIO()
        with LOCK:
            self._paint(1).save(buffer, "jpeg", quality=70)  # a larger file shows later
        return buffer.getvalue()

    def _sharp(self) -> bytes:
        """A frame to keep, at double density."""
        return small_png(self._pixels(2))

    def __repr__(self) -> str:
        notes = [note for panel in self.panels for note in panel.notes if note]
        return " ".join([self.description or "A figure.", "; ".join(notes)]).strip()

    def _show_image(self, png: bytes) -> None:
        details = {"width": round(self._size[0] * DPI), "alt": repr(self)}
        bundle = {"image/png": png, "text/plain": repr(self)}
        display(bundle, raw=True, metadata={"image/png": details})

    def _caption(self) -> str:
        words = html.escape(self.description)
        return f'<p class="epilib-caption tex2jax_ignore"><em>{words}</em></p>' if words else ""

    def _ipython_display_(self) -> None:
        self._show_image(self._sharp())
        if self.description:
            display({"text/html": self._caption(), "text/plain": self.description}, raw=True)


class MatplotlibPicture(Picture):
    """A figure that a student drew with matplotlib. It is redrawn whole on each move."""

    def __init__(self, figure: Figure) -> None:
        self.panels, self.description = (), ""
        self._drawn = figure
        self._size = (figure.get_figwidth(), figure.get_figheight())

    def _figure(self) -> Figure:
        return self._drawn

    def _paint(self, scale: int) -> Image.Image:
        buffer = io.BytesIO()
        plain: Any = {"format": "png", "pil_kwargs": {"compress_level": 0}}
        figure: Any = self._figure()
        paper = "auto" if figure.patch.get_facecolor()[3] == 1 else "white"
        figure.savefig(buffer, dpi=scale * DPI, facecolor=paper, **plain)
        return Image.open(buffer).convert("RGB")
