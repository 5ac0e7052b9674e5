"""What pixels are drawn on: matplotlib's renderer, but with plain text set by Pillow."""

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from PIL import Image, ImageDraw

from epilib.figures.style import typeface

Size = tuple[float, float]  # inches


@lru_cache(maxsize=512)
def _stencil(text: str, font: FontProperties, upright: bool, dpi: int) -> tuple[Any, int, int]:
    """The text's mask, and its bottom left corner, seen from the start of its baseline."""
    face, text = typeface(dpi, font), text[:1000]
    left, top, right, bottom = map(round, face.getbbox(text, anchor="ls"))
    mask = Image.new("L", (right - left, bottom - top))
    ImageDraw.Draw(mask).text((-left, -top), text, 255, face, anchor="ls")
    ink = np.array(mask)
    return (np.rot90(ink).copy(), top, -left) if upright else (ink, left, bottom)


class Paper(RendererAgg):
    """Pillow's stencils are six times quicker to cut than matplotlib's, and we keep them."""

    def get_text_width_height_descent(self, s, prop, ismath):  # type: ignore[no-untyped-def]
        if ismath or len(prop.get_family()) > 1:
            return super().get_text_width_height_descent(s, prop, ismath)
        mask, left, bottom = _stencil(s, prop, False, self.dpi)
        return left + mask.shape[1], len(mask), bottom

    def draw_text(self, gc, x, y, s, prop, angle, ismath=False, mtext=None):  # type: ignore[no-untyped-def]
        if ismath or len(prop.get_family()) > 1 or angle not in (0, 90):
            return super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
        mask, left, bottom = _stencil(s, prop, angle == 90, self.dpi)
        if mask.size:
            self._renderer.draw_text_image(mask, round(x) + left, round(y) + bottom, 0, gc)

    def image(self) -> Image.Image:
        """A view of the pixels, which the next drawing overwrites."""
        size, pixels = (self.width, self.height), self.buffer_rgba()
        return Image.frombuffer("RGBX", size, pixels, "raw", "RGBX", 0, 1)


_kept_paper = lru_cache(maxsize=3)(Paper)  # new memory for each frame costs more than the ink


def sheet(size: Size, dpi: int, background: Any = 255) -> Paper:
    """Paper that is white, or has the pixels of `background`. It is shared: hold the lock."""
    paper = _kept_paper(round(size[0] * dpi), round(size[1] * dpi), dpi)
    np.asarray(paper.buffer_rgba())[:] = background
    return paper
