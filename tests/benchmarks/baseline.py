"""The usual way to make a live figure: `interact`, and a new pyplot figure on each move."""

import matplotlib.pyplot as plt
import numpy as np
from scipy.integrate import solve_ivp

from epilib.figures import HLine, VLine


def lab_figure(ax, R0):
    """What a student writes in a lab. Its title and its vertical limits change on every move."""

    def slopes(t, y):
        return [-R0 * y[0] * y[1], R0 * y[0] * y[1] - y[1], y[1]]

    run = solve_ivp(slopes, (0, 20), [999e-3, 1e-3, 0], t_eval=np.linspace(0, 20, 400))
    for name, curve in zip("SIR", run.y, strict=True):
        ax.plot(run.t, curve, label=name)
    ax.set(xlabel="infectious periods", ylabel="share of the population", title=f"R0 = {R0:.2f}")
    ax.legend()


def one_curve(ax, R0):
    ax.plot(np.linspace(0, 20, 400), R0 * np.exp(-np.linspace(0, 20, 400) / R0))


def heat_map(ax, R0):
    matrix = R0 * np.arange(16).reshape(4, 4)
    ax.figure.colorbar(ax.imshow(matrix, cmap="Blues"), label="contacts a day")
    for (row, column), value in np.ndenumerate(matrix):
        ax.text(column, row, f"{value:.1f}", ha="center", va="center")


def on_new_figure(drawing, R0):
    figure, ax = plt.subplots(figsize=(9, 4), dpi=100)
    drawing(ax, R0)
    return figure


def draw_with_pyplot(panels):
    figure, row = plt.subplots(1, len(panels), figsize=(9, 4), dpi=100, layout="constrained")
    for axes, panel in zip(row, panels, strict=True):
        for mark, stroke in panel._strokes():
            style = {"label": mark.label, "c": stroke.color, "lw": stroke.width, "ls": stroke.style}
            if stroke.marker:
                style |= {"ls": "none", "marker": stroke.marker, "ms": stroke.size}
            if isinstance(mark, HLine):
                axes.axhline(mark.y[0], **style)
            elif isinstance(mark, VLine):
                axes.axvline(mark.x[0], **style)
            else:
                axes.plot(mark.x, mark.y, **style)
        axes.set(title=panel.title, ylabel=panel.y.label)
        axes.set(xlim=panel.x.view(), ylim=panel.y.view())
        axes.set_xlabel("\n".join([panel.x.label, *panel.notes]))
        axes.grid()
        axes.legend(loc="upper right")
    return figure
