"""A drag has garbage collected less often, and then puts the setting back."""

import gc
import threading

import pytest
from ipywidgets import FloatSlider

from epilib import explore
from epilib.figures import collector

MAY_LAPSE = threading.Event()  # on a busy machine, the second could end in mid-test


def wait_for_the_collector():
    MAY_LAPSE.set()
    for thread in threading.enumerate():
        if thread.name == collector.__name__:
            thread.join()


@pytest.fixture
def figure(monkeypatch):
    put_back = collector._put_back
    monkeypatch.setattr(collector, "_put_back", lambda usual: (MAY_LAPSE.wait(), put_back(usual)))
    MAY_LAPSE.clear()
    before, thresholds = gc.get_threshold(), []
    gc.set_threshold(700)

    @explore(k=FloatSlider(1))
    def figure(ax, k):
        thresholds.append(gc.get_threshold()[0])
        if k == 9:
            raise KeyboardInterrupt
        if k == 8:
            gc.set_threshold(900)
        ax.plot([1, 1 / k])

    figure.thresholds = thresholds
    yield figure
    figure.close()
    wait_for_the_collector()
    gc.set_threshold(*before)


def rest(figure):
    figure._timer.join()


def fail(figure):
    figure.controls["k"].value = 0


def interrupt(figure):
    with pytest.raises(KeyboardInterrupt):
        figure.controls["k"].value = 9


def close(figure):
    figure.close()


@pytest.mark.parametrize("ending", [rest, fail, interrupt, close])
def test_the_collector_is_put_back_however_a_drag_ends(figure, ending):
    for value in (2, 3):
        figure.controls["k"].value = value
    ending(figure)
    wait_for_the_collector()
    assert figure.thresholds[:3] == [700, 20_000, 20_000]
    assert gc.get_threshold()[0] == 700


@pytest.mark.parametrize("chosen", [0, 20_000, 50_000])
def test_a_collector_that_is_off_or_rare_is_left_alone(figure, chosen):
    gc.set_threshold(chosen)
    figure.controls["k"].value = 2
    wait_for_the_collector()
    assert figure.thresholds[-1] == gc.get_threshold()[0] == chosen


def test_a_setting_made_during_a_drag_is_kept(figure):
    figure.controls["k"].value = 8
    wait_for_the_collector()
    assert gc.get_threshold()[0] == 900
