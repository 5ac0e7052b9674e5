"""Settings at which to try a live figure, and the faults to look for in its picture."""

import re
import warnings
from functools import lru_cache
from unittest import mock

import ipywidgets as widgets
import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator
from matplotlib.transforms import Bbox

from epilib.figures.pen import Pen
from epilib.figures.style import typeface


def value_at(control, share):
    """The control's value a `share` of the way along, on one of its steps."""
    if isinstance(control.value, bool) and not hasattr(control, "options"):
        return share > 0.5
    if hasattr(control, "options"):
        values = control._options_values
        return values[min(int(share * len(values)), len(values) - 1)]
    step = control.step or (control.max - control.min) / 100
    last = round((control.max - control.min) / step)
    place = min(control.min + step * round(share * last), control.max)
    if isinstance(control.value, tuple):
        return (place, min(place + step * max(1, last // 10), control.max))
    return control.base**place if isinstance(control, widgets.FloatLogSlider) else place


def ends(control):
    if isinstance(control.value, tuple) and hasattr(control, "min"):
        low, high = control.min, control.max
        return [(low, high), (low, low), (high, high), (high - control.step, high)]
    if hasattr(control, "options"):
        return list(control._options_values)
    return [value_at(control, 0), value_at(control, 1)]


def settings_to_try(explorer, mixtures=4):
    """Each control at its ends, all at their ends together, and some seeded mixtures."""
    controls = explorer.controls
    first = {name: control.value for name, control in controls.items()}
    singles = [first | {name: end} for name, control in controls.items() for end in ends(control)]
    random = np.random.default_rng(2)
    shares = [
        np.zeros(len(controls)),
        np.ones(len(controls)),
        *random.integers(0, 2, (2, len(controls))),
        *random.random((mixtures, len(controls))),
    ]
    mixed = [
        {name: value_at(controls[name], float(at)) for name, at in zip(controls, row, strict=True)}
        for row in shares
    ]
    return list({repr(settings): settings for settings in singles + mixed}.values())


def move_to(explorer, settings):
    """Set all the controls, and then draw once."""
    with explorer._paused():
        for name, value in settings.items():
            explorer.controls[name].value = value
    explorer._redraw()
    explorer._stop_timer()


def out_of_view(picture):
    for panel in picture.panels:
        for mark in (mark for mark in panel.marks if not mark.guide):
            for axis, values in zip((panel.x, panel.y), mark._extent(), strict=True):
                places = axis.scaled(values[np.isfinite(values)])
                low, high = axis.view()
                if ((places < low) | (places > high)).any():
                    yield f"{mark.label or type(mark).__name__} leaves the axis {axis.label!r}"


class WordsOnly(Pen):
    def line(self, *arguments, **options):
        pass

    fill = paste = line


def words_on_panels(picture):
    """Each line of text with its box, in pixels at double density."""
    pen = WordsOnly(RendererAgg(1, 1, 200), 200)
    for panel, frame in zip(picture.panels, picture._frames, strict=True):
        frame.draw(pen)
        frame.fill(pen, panel)
    for x, y, text, font, _, upright in pen.words:
        # A line is as tall as "lp", whatever its letters.
        left, _, right, _ = ink_box(text, font)
        _, top, _, bottom = ink_box(f"lp{text}", font)
        box = [[top, left], [bottom, right]] if upright else [[left, -bottom], [right, -top]]
        yield text, Bbox(np.add(box, (200 * x, 200 * y)))


@lru_cache(maxsize=4096)
def ink_box(text, font):
    return typeface(200, font).getbbox(text, anchor="ls")


def words_on_figure(figure):
    """The same for a matplotlib figure: whatever text it hands to the renderer."""
    found, draw = [], Text.draw

    def note(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            box = Text.get_window_extent(text, renderer).get_points() * 200 / figure.dpi
            # The boxes of slanted words overlap when the words do not.
            found.append((text.get_text(), Bbox(box), text.get_rotation() % 90 != 0))

    with mock.patch.object(Text, "draw", note):
        figure.draw(RendererAgg(*figure.bbox.size.astype(int), figure.dpi))
    for words, box, is_slanted in found:
        typeset = re.sub(r"\$[^$]+\$", "…", words)
        yield typeset, box.shrunk(0.2, 0.2).anchored("C", box) if is_slanted else box


def bad_lettering(picture):
    found = words_on_panels(picture) if picture.panels else words_on_figure(picture._figure())
    texts = [(words, box.padded(-2).extents) for words, box in found]
    boxes = np.reshape([box for _, box in texts], (-1, 4))
    for index, (words, box) in enumerate(texts):
        if box.min() < 0 or (box[2:] > 200 * np.array(picture._size)).any():
            yield f"{words!r} is cut off"
        if "$" in words or "\\" in words or "nan" in words.split():
            yield f"{words!r} has raw LaTeX or a missing number"
        meets = (boxes[:index, :2] <= box[2:]).all(1) & (boxes[:index, 2:] >= box[:2]).all(1)
        for other in np.flatnonzero(meets):
            yield f"{texts[other][0]!r} overlaps {words!r}"


def faults_of_axes(figure):
    """Curves that leave the view, and axes with numbers but no name."""
    for ax in figure.axes:
        for line in ax.lines:
            if line.get_transform() == ax.transData and not line.get_label().startswith("_guide"):
                points = line.get_xydata()[np.isfinite(line.get_xydata()).all(axis=1)]
                shares = (ax.transScale + ax.transLimits).transform(points)
                for name, across in zip("xy", shares.T, strict=True):
                    if (abs(across - 0.5) > 0.525).any():
                        yield f"{line.get_label()} leaves the {name} axis"
        for axis in (ax.xaxis, ax.yaxis) if ax.lines and ax.axison else ():
            siblings = getattr(ax, f"get_shared_{axis.axis_name}_axes")().get_siblings(ax)
            named = any(getattr(each, f"get_{axis.axis_name}label")() for each in siblings)
            if not named and not isinstance(axis.get_major_locator(), FixedLocator):
                yield f"the {axis.axis_name} axis has no label"


def faults(picture):
    """Label a matplotlib line "_guide" if it may leave the view."""
    lettering = list(bad_lettering(picture))
    if picture.panels:
        return [*out_of_view(picture), *lettering]
    return [*faults_of_axes(picture._drawn), *lettering]


def geometry(picture):
    """What must stand still for the figure not to jump: its size, and its axes' heights.

    Call it after `faults`, which gives a matplotlib figure the margins that it has at rest.
    """
    if picture.panels:
        boxes = [(frame.view.bottom, frame.view.height) for frame in picture._frames]
    else:
        boxes = [ax.get_position(original=True).bounds for ax in picture._drawn.axes[:1]]
    return picture._size, np.round(boxes, 2).tolist()


def faults_when_moved(explorer):
    """Try the settings, and give each fault once, with the first setting that shows it."""
    start = explorer._settings()
    found = dict.fromkeys(faults(explorer.picture), start)
    first, frames = geometry(explorer.picture), {}
    for settings in settings_to_try(explorer):
        with warnings.catch_warnings(action="error"):
            move_to(explorer, settings)
        frames[repr(settings)] = hash(explorer._frame)
        problems = [repr(explorer.error)] if explorer.error else faults(explorer.picture)
        if geometry(explorer.picture) != first:
            problems.append("the axes jump, as the lines of title, legend or notes change")
        found = dict.fromkeys(problems, settings) | found
    move_to(explorer, start)
    for name, control in explorer.controls.items():
        if len({frames[repr(start | {name: end})] for end in ends(control)}) == 1:
            found[f"{name} changes nothing"] = start
    return [f"{problem}, at {settings}" for problem, settings in found.items()]
