"""A drag has garbage collected less often, and then puts the setting back."""

import gc

import pytest
from ipywidgets import FloatSlider

from epilib import explore


@pytest.fixture
def figure():
    before, thresholds = gc.get_threshold(), []
    gc.set_threshold(700)

    @explore(k=FloatSlider(1))
    def figure(ax, k):
        thresholds.append(gc.get_threshold()[0])
        ax.plot([1, 1 / k])

    figure.thresholds = thresholds
    yield figure
    figure.close()
    gc.set_threshold(*before)


def rest(figure):
    figure._timer.join()


def fail(figure):
    figure.controls["k"].value = 0


def close(figure):
    figure.close()


@pytest.mark.parametrize("ending", [rest, fail, close])
def test_the_collector_is_put_back_however_a_drag_ends(figure, ending):
    for value in (2, 3):
        figure.controls["k"].value = value
    ending(figure)
    assert figure.thresholds[:3] == [700, 20_000, 20_000]
    assert gc.get_threshold()[0] == 700


@pytest.mark.parametrize("chosen", [0, 20_000, 50_000])
def test_a_collector_that_is_off_or_rare_is_left_alone(figure, chosen):
    gc.set_threshold(chosen)
    figure.controls["k"].value = 2
    rest(figure)
    assert figure.thresholds[-1] == gc.get_threshold()[0] == chosen


def test_a_setting_made_during_a_drag_is_kept(figure):
    figure.controls["k"].value = 2
    figure._stop_timer()
    gc.set_threshold(900)
    figure.close()
    assert gc.get_threshold()[0] == 900
