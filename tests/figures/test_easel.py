"""Sliders on plain matplotlib: a function of `ax`."""

import io

import matplotlib.pyplot as plt
import numpy as np
import pytest
from figure_audit import faults
from ipywidgets import Checkbox, FloatSlider
from PIL import Image

from epilib import explore
from epilib.figures.paper import sheet

T = np.linspace(0, 10, 50)


def curves(ax):
    ax.plot(T, np.exp(-T), label="I")
    ax.plot(T, 1 - np.exp(-T), label="R")
    ax.set(xlabel="days", ylabel="share")


def logs_and_grid(ax):
    ax.loglog(1 + T, np.exp(-T))
    ax.grid(which="both")
    ax.invert_yaxis()
    ax.set(ylabel="share", title="Falling")


def twins(ax):
    curves(ax)
    ax.twinx().plot(T, 1e6 * T)
    ax.figure.axes[1].set_ylabel("people")
    ax.twiny().set_xlabel("weeks")
    ax.set_title("Above the top axis")


def heat_map(ax):
    plt.colorbar(ax.imshow([[1, 2], [3, 4]]), label="contacts")
    ax.set_xticks([0, 1], ["young", "old"], rotation=30)
    ax.get_xticklabels()[1].set_color("red")


def restyled(ax):
    plt.rcParams["lines.linewidth"] = 6
    ax.set_prop_cycle(color=["black", "pink"])
    curves(ax)
    ax.tick_params(labelsize=13, direction="in", colors="green")
    ax.spines["top"].set_visible(False)
    ax.yaxis.set_label_coords(-0.05, 0.9)
    ax.set(facecolor="yellow", aspect=3)
    ax.figure.set(size_inches=(6, 5), facecolor="grey")
    ax.figure.suptitle("Over all")
    ax.figure.legend()


def dates_and_names(ax):
    figure = ax.figure
    ax.remove()
    left, right = figure.subplots(1, 2)
    left.plot(np.arange("2020-03", "2020-04", dtype="datetime64[D]"), range(31))
    right.bar(["young", "old"], [1, 2])
    figure.set_layout_engine("constrained")


def no_axes(ax):
    ax.scatter(T, T)
    ax.set_axis_off()


def busy_legend(ax):
    curves(ax)
    ax.plot(T, T / 10, "o", label="two\nlines")
    ax.legend(title="$R_0$", ncols=2, mode="expand", loc="lower left")
    ax.minorticks_on()
    ax.grid(linestyle="--")
    ax.tick_params(right=True, labelright=True)


def same_words_unlike(ax):
    """Measurements are kept from frame to frame, and must not be lent to words that differ."""
    looks = [{}, {"ha": "right"}, {"va": "top"}, {"rotation": 90}, {"size": 20, "ha": "right"}]
    for place, look in enumerate(looks, start=1):
        ax.text(place / 6, 0.5, "share", **look)
    ax.annotate("share", (0.1, 0.1), (0.4, 0.2), arrowprops={}, bbox={"color": "pink"})


def in_space(ax):
    figure = ax.figure
    ax.remove()
    ax = figure.add_subplot(projection="3d")
    ax.plot(T, T, T, label="orbit")
    ax.legend()


DRAWINGS = [logs_and_grid, twins, heat_map, restyled, dates_and_names, no_axes]
DRAWINGS += [busy_legend, same_words_unlike, in_space]


def pixels(explorer):
    return np.asarray(explorer.picture._pixels(1)).astype(int)


@pytest.mark.parametrize("drawing", DRAWINGS)
def test_a_moving_frame_is_matplotlibs_own_and_leaves_nothing_behind(drawing):
    figure = explore(other=Checkbox())(lambda ax, other: (drawing if other else curves)(ax))
    first = pixels(figure)
    figure.controls["other"].value = True
    figure._stop_timer()
    assert figure.error is None
    moving, file = figure.picture._pixels(1), io.BytesIO()
    paper = sheet(figure.picture._size, 100)
    figure._easel.figure.draw(paper)  # with matplotlib's own ticks
    assert (abs(np.asarray(moving, int) - paper.image().convert("RGB")) > 60).sum() < 30
    figure._easel.figure.savefig(file, format="png", dpi=100)  # and its own lettering
    ours, theirs = (
        np.asarray(im.convert("L").reduce(10), int) for im in (moving, Image.open(file))
    )
    assert abs(ours - theirs).max() < 50
    figure.controls["other"].value = False
    assert np.array_equal(pixels(figure), first)
    figure.close()


def test_every_frame_gets_an_empty_axes_on_the_same_figure():
    seen = []

    @explore(k=(1, 5))
    def figure(ax, k):
        seen.append((ax.figure, ax.has_data(), len(ax.figure.axes)))
        ax.plot([0, k])

    earlier = figure.picture
    figure.controls["k"].value = 5
    figure.close()
    assert seen == [(seen[0][0], False, 1)] * 2
    assert list(figure.picture._figure().axes[0].lines[0].get_ydata()) == [0, 5]
    assert list(earlier._figure().axes[0].lines[0].get_ydata()) == [0, 3]


def test_pyplot_draws_on_the_same_axes_and_is_left_as_it_was(monkeypatch):
    shown, mine = [], plt.figure()
    monkeypatch.setattr(plt, "show", lambda: shown.append(True))
    before = plt.get_fignums()

    @explore(k=(1, 5))
    def figure(ax, k):
        plt.plot([0, k])
        plt.title("By pyplot")
        plt.show()

    (ax,) = figure.picture._figure().axes
    assert (len(ax.lines), ax.get_title(), shown) == (1, "By pyplot", [])
    with pytest.raises(ValueError, match="Draw on the ax"):
        explore(k=(1, 5))(lambda ax, k: plt.subplots())
    assert (plt.gcf(), plt.get_fignums(), mine.axes) == (mine, before, [])
    plt.show()
    assert shown
    plt.close(mine)


def test_the_margins_make_room_for_the_lettering():
    @explore(long=Checkbox())
    def figure(ax, long):
        ax.barh(["a long name for the first group" if long else "a", "b"], [1, 2], label="cases")
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1))

    assert figure._easel.figure.axes[0].get_legend().get_window_extent().x1 < 900
    figure.controls["long"].value = True
    figure.close()
    assert faults(figure.picture) == []


def test_an_error_is_shown_and_the_next_frame_is_whole(tmp_path):
    figure = explore(k=FloatSlider(1))(lambda ax, k: (ax.set_yscale("log"), ax.plot([1, 1 / k])))
    first = pixels(figure)
    figure.controls["k"].value = 0
    assert isinstance(figure.error, ZeroDivisionError)
    figure.reset()
    assert figure.error is None and np.array_equal(pixels(figure), first)
    assert Image.open(figure.save(tmp_path / "a.png")).size == (1800, 800)
    assert b"<svg" in figure.save(tmp_path / "a.svg").read_bytes()
    figure.close()


def test_a_coloured_background_stays_when_the_hand_rests():
    figure = explore(k=(1, 5))(lambda ax, k: ax.figure.set_facecolor("yellow"))
    assert {figure.picture._pixels(scale).getpixel((2, 2)) for scale in (1, 2)} == {(255, 255, 0)}


def test_there_is_no_button_for_numbers_that_cannot_be_saved():
    figure = explore(k=(1, 5))(lambda ax, k: None)
    labels = [b.description for row in figure._box.children for b in getattr(row, "children", ())]
    assert "Save SVG" in labels and "Save CSV" not in labels


def test_a_control_may_still_be_called_ax():
    figure = explore(ax=(1, 5))(lambda ax: plt.plot([0, ax]) and None)
    assert list(figure.picture._figure().axes[0].lines[0].get_ydata()) == [0, 3]
