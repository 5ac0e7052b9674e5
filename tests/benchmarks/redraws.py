"""The kernel's time for one move of a control, in every live figure."""

import gc
import statistics
import time
from itertools import cycle
from unittest.mock import patch

import matplotlib.pyplot as plt
import numpy as np
from baseline import draw_with_pyplot, heat_map, lab_figure, on_new_figure, one_curve
from chapter_runs import each_chapter, run_chapter
from figure_audit import value_at
from IPython.core.pylabtools import print_figure
from IPython.utils.capture import capture_output
from timing import median_ms, row

from epilib import explore
from epilib.figures import collector
from epilib.figures.explorer import _as_picture


def slowest_control_ms(explorer):
    """Each control is dragged across its range, and the one with the largest median counts."""
    medians = []
    for control in explorer.controls.values():
        times = []
        for share in np.linspace(0, 1, 21):
            if (value := value_at(control, float(share))) != control.value:
                start = time.perf_counter()
                control.value = value
                times.append(1000 * (time.perf_counter() - start))
        explorer.reset()
        medians.append(statistics.median(times))
    explorer.close()
    return max(medians)


def run_quietly(number):
    with capture_output(display=False):
        return run_chapter(number)


def report_plain_matplotlib(moves=40):
    """The same function of `ax` under `explore` and as `interact` would show it, turn by turn."""
    for drawing in (lab_figure, one_curve, heat_map):
        explorer, times = explore(R0=(1.0, 5.0))(drawing), []
        for R0 in np.linspace(1.5, 4, moves):
            start = time.process_time()
            explorer.controls["R0"].value = R0
            explorer._stop_timer()
            explorer._easel.prepare()  # or its timer would do this in the baseline's time
            middle = time.process_time()
            print_figure(figure := on_new_figure(drawing, R0))
            plt.close(figure)
            times.append((middle - start, time.process_time() - middle))
            assert explorer.error is None
        explorer.close()
        ours, usual = 1000 * np.median(times, axis=0)
        row(f"Kernel time a move, `ax`: {drawing.__name__}", ours, "`interact`, the same", usual)


def longest_move_ms(moves=300):
    explorer, times = explore(R0=(1.0, 5.0))(lab_figure), []
    gc.collect()
    for R0 in np.linspace(1.5, 4, moves):
        start = time.perf_counter()
        explorer.controls["R0"].value = R0
        explorer._easel.prepare()
        times.append(1000 * (time.perf_counter() - start))
    explorer.close()
    while gc.get_threshold()[0] == collector.RARELY:  # or the next drag would profit
        time.sleep(0.1)
    return max(times)


def report_stalls():
    """A median hides the moves that wait for the garbage collector."""
    ours, usual = [], []
    for _ in range(5):
        ours.append(longest_move_ms())
        with patch.object(collector, "RARELY", 0):
            usual.append(longest_move_ms())
    row("Longest of 300 moves, `ax`", np.median(ours), "Python's usual collector", np.median(usual))


def report():
    plt.switch_backend("agg")
    report_plain_matplotlib()
    worst_day = run_quietly(2).names["worst_day"]
    report_stalls()
    values = cycle(np.linspace(1.5, 4, 11))

    def usual():
        result = worst_day._function(**worst_day._settings() | {"R0": next(values)})
        figure = draw_with_pyplot(_as_picture(result).panels)
        print_figure(figure)  # what the inline backend does to show a figure
        plt.close(figure)

    times, baselines = {}, []
    for number in each_chapter.values():
        baselines.append(median_ms(usual, 5))
        for explorer in run_quietly(number).explorers:
            times[f"{number}: {explorer._name}"] = slowest_control_ms(explorer)
    baseline = statistics.median(baselines), "`interact`, SIR figure"
    row("Kernel time a move, SIR figure", times["2: worst_day"], *reversed(baseline))
    row(f"Median of {len(times)} figures", statistics.median(times.values()), *reversed(baseline))
    for name in sorted(times, key=times.get)[-3:]:
        row(f"Among the slowest, chapter {name}", times[name], *reversed(baseline))
