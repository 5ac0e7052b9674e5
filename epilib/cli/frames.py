"""Drawing a live figure along each of its controls. This runs in the notebook's kernel."""

import io
import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ipywidgets as widgets
from PIL import Image

from epilib.cli.record import digest
from epilib.common.numbers import number
from epilib.figures.explorer import BY_WIDGET, Explorer
from epilib.figures.style import DPI, LOCK

STEPS = 40  # the most to a control, besides its ends and its first value


def spaced(low: float, high: float, step: float | None) -> list[float]:
    """Both ends, and the roundest of the control's own steps between them."""
    step = step or (high - low) / STEPS or 1
    last = math.floor((high - low) / step + 1e-9)
    stride = next(k * 10**n for n in range(99) for k in (1, 2, 5) if last <= STEPS * k * 10**n)
    places = [low + step * n for n in range(-round(low / step) % stride, last + 1, stride)]
    return [round(x, 11 - math.floor(math.log10(step))) for x in (low, *places, high)]


def _tracks(control: Any) -> list[tuple[str, list[Any]]]:
    """The page's controls for this one: what each adds to its label, and its values."""
    if hasattr(control, "options"):
        single = isinstance(control.index, int)
        return [("", spaced(0, len(control.options) - 1, 1) if single else [])]
    if isinstance(control.value, bool):
        return [("", [False, True])]
    if not isinstance(getattr(control, "max", None), int | float):
        return [("", [])]
    values = spaced(control.min, control.max, control.step)
    if isinstance(control, widgets.FloatLogSlider):
        least, most = control.base**control.min, control.base**control.max
        values = [min(max(float(f"{control.base**x:.3g}"), least), most) for x in values]
    if isinstance(control.value, tuple):
        low, high = control.value
        starts, ends = (
            [(x, high) for x in values if x < high],
            [(low, x) for x in values if x > low],
        )
        return [(": from", starts), (": to", ends)]
    return [("", values)]


def _readouts(control: Any) -> list[str]:
    if hasattr(control, "options"):
        return [str(control.label)]
    values = control.value if isinstance(control.value, tuple) else [control.value]
    return [number(x, 6) if isinstance(x, float) else str(x) for x in values]


def _frame(explorer: Explorer, folder: Path) -> dict[str, Any]:
    shown = [text for control in explorer.controls.values() for text in _readouts(control)]
    try:
        with LOCK:
            picture = explorer._compute()
            pixels = picture._pixels(2).quantize(256, Image.Quantize.MAXCOVERAGE)
    except Exception as error:
        return {"readouts": shown, "error": f"{type(error).__name__}: {error}"}
    pixels.save(webp := io.BytesIO(), "webp", lossless=True, method=1, quality=20)
    # Named by content, so that no browser's cache can pair a value with an older picture.
    file = folder / f"{digest(webp.getvalue())[:20]}.webp"
    file.write_bytes(webp.getvalue())
    words = {"alt": repr(picture), "caption": picture.description}
    size = [round(DPI * inches) for inches in picture._size]
    return {"readouts": shown, "file": f"{folder.name}/{file.name}", "size": size, **words}


def _recorded(explorer: Explorer, start: dict[str, Any], folder: Path) -> Iterator[dict[str, Any]]:
    """Each control's frames, with the others at their first values."""
    for control in explorer.controls.values():
        trait = "index" if hasattr(control, "options") else "value"
        first = getattr(control, trait)
        for suffix, others in _tracks(control):
            values, frames = sorted({first, *others}) if others else [first], []
            for value in values:
                setattr(control, trait, value)
                frames.append(start if value is first else _frame(explorer, folder))
            explorer.reset()
            label, kind = control.description + suffix, control._view_name
            yield {"label": label, "kind": kind, "frames": frames, "start": values.index(first)}


def record(model_id: str, folder: str) -> str:
    """Write the frames of the figure with this widget, and describe them in JSON."""
    if (explorer := BY_WIDGET.get(model_id)) is None:  # a form, or some other widget
        return "null"
    with explorer._paused():
        explorer.reset()
        start = _frame(explorer, Path(folder))
        if "error" in start:
            raise ValueError(start["error"])
        return json.dumps({"start": start, "tracks": [*_recorded(explorer, start, Path(folder))]})
