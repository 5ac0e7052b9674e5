"""What chapter 5 says in words, and its exercises' answers, by plain iteration."""

import math

import numpy as np
import pytest
from chapter_runs import run_chapter
from figure_audit import faults
from pytest import approx
from scipy.optimize import brentq

from epilib import data, exercise
from epilib.figures import Picture


def orbit(f, x, steps):
    values = [x]
    for _ in range(steps):
        values.append(f(values[-1]))
    return np.array(values)


def harvest(b, E, a=1):
    return lambda N: b * N**2 / (a**2 + N**2) - E * N


def ricker(r):
    return lambda N: N * math.exp(r * (1 - N))


def logistic(r):
    return lambda x: r * x * (1 - x)


def cautious(R0, h):
    return lambda x: R0 * x / (1 + x**h)


def period(f, x=0.3):
    tail = orbit(f, x, 20_000)[-200:]
    return next((p for p in range(1, 65) if abs(tail[p:] - tail[:-p]).max() < 1e-6), None)


def slope(f, x):
    return (f(x + 1e-6) - f(x - 1e-6)) / 2e-6


def test_the_stock_collapses_just_past_the_fold():
    assert orbit(harvest(4, 1), 2, 5000)[-1] == approx(1, abs=1e-3)
    assert orbit(harvest(4, 1.01), 2, 60).min() < 0
    assert slope(harvest(4, 1.01), 0) == approx(-1.01)
    stocks = np.linspace(0.01, 5, 500)
    assert [(harvest(4, E)(stocks) > 0).any() for E in (1.4, 1.99, 2.01)] == [True, True, False]
    assert (harvest(4, 1.4)(stocks) < stocks).all()


def test_easing_the_effort_saves_only_a_stock_above_the_new_threshold():
    assert orbit(harvest(4, 0.8), 0.5, 20).min() < 0
    assert orbit(harvest(4, 0.5), 0.5, 20)[-1] > 2
    assert orbit(harvest(4, 0.5), 0.4, 20).min() < 0


def test_a_fished_out_stock_stays_at_zero_though_the_formula_would_revive_it():
    assert orbit(harvest(4, 1.3), 2, 60)[-1] > 0.1
    fold = run_chapter(5).names["fold"]
    fold.controls["E"].value = 1.3
    notes = fold.picture.panels[0].notes
    fold.reset()
    assert notes == ["from N₀ = 2, after 60 seasons: 0.00"]


def test_the_window_decides_and_narrows_with_effort():
    assert orbit(harvest(4, 0.8), 3.8, 30)[[1, -1]] == approx([0.7, 1.5954], abs=1e-3)
    assert orbit(harvest(4, 0.8), 4, 30).min() < 0
    starts = np.linspace(0.1, 4.5, 200)
    wide, narrow = (starts[orbit(harvest(4, E), starts, 99).min(axis=0) > 0] for E in (0.8, 0.9))
    assert wide[0] < narrow[0] < narrow[-1] < wide[-1]


def test_fertility_unsettles_and_then_destroys():
    assert period(harvest(7, 2), 2) == 1
    assert period(harvest(10, 2), 2) == 4
    assert sorted(orbit(harvest(10, 2), 2, 1000)[-4:] > 3) == [False, False, True, True]
    assert orbit(harvest(15, 2), 2, 2) == approx([2, 8, -1.23], abs=0.01)
    assert orbit(harvest(20, 2), 2, 2) == approx([2, 12, -4.14], abs=0.01)


def test_the_escape_shows_at_its_default():
    b = run_chapter(5).names["escape"].controls["b"].value
    assert b == 15 and orbit(harvest(b, 2), 2, 2)[-1] < 0


def test_the_periods_quoted():
    assert (np.diff(orbit(ricker(0.9), 0.1, 12)) > 0).all()
    assert orbit(ricker(1.2), 0.1, 12).max() > 1
    assert [period(ricker(r)) for r in (1.9, 2.1, 2.52, 2.53, 2.6, 3)] == [1, 2, 2, 4, 4, None]
    assert [period(ricker(r)) for r in (3.1, 3.12, 3.17, 3.19)] == [None, 3, 6, 12]
    assert [period(logistic(r)) for r in (2.99, 3.5, 3.83)] == [1, 4, 3]
    assert orbit(logistic(4), 0.5, 3).tolist() == [0.5, 1, 0, 0]


def test_nearby_starts_part_after_some_40_generations():
    apart = abs(orbit(ricker(3), 0.7 + 1e-8, 80) - orbit(ricker(3), 0.7, 80))
    assert 38 <= np.argmax(apart > 0.1) <= 45
    assert orbit(ricker(2.3), 0.7 + 1e-8, 80)[-1] == approx(orbit(ricker(2.3), 0.7, 80)[-1], 1e-15)


def test_nearby_starts_can_part_on_the_way_to_a_stable_cycle():
    f = ricker(3.2)
    assert period(f, 0.7) is not None
    assert np.log(abs(np.array([slope(f, x) for x in orbit(f, 0.7, 5000)[1000:]]))).mean() < 0
    assert abs(orbit(f, 0.7 + 1e-8, 80) - orbit(f, 0.7, 80)).max() > 0.1


def test_only_the_plain_recipe_draws_a_false_cycle():
    names = run_chapter(5).names
    assert np.ptp(np.array(names["kept"])[:, 0]) > 0.02
    assert names["careful"][:, 0] == approx(1)


def test_the_doublings_end_where_the_text_says():
    limits = run_chapter(5).names["limits"]
    assert limits[0] == approx(3.5699456, abs=1e-6)
    assert 2.69 < limits[1] < 2.70
    assert period(ricker(2.69)) == 16 and period(ricker(2.70)) is None


def test_the_skeena_panel_reproduces_the_published_regression(shared_data, monkeypatch):
    monkeypatch.setenv("EPILIB_DATA_DIR", str(shared_data))
    table = data.load("skeena")
    panel = run_chapter(5).names["skeena"](table)
    curve = next(mark for mark in panel.marks if mark.label == "fitted Ricker map")
    assert curve.y == approx(3.755 * curve.x * np.exp(-9.163e-4 * curve.x), rel=3e-4)
    assert panel.notes == ["r = 1.32,  K = 1,444 thousand,  f′(K) = −0.32"]
    assert table.spawners.max() < 1444
    extremes = table[["spawners", "recruits"]].agg(["min", "max"]) / 1000
    assert extremes.round(1).to_numpy().tolist() == [[0.1, 0.1], [1.1, 3.1]]
    assert faults(Picture(panel)) == []


def test_the_numerical_answers():
    def insects(x):
        return 5 * x / (1 + x**2)

    displacement = orbit(insects, 2.1, 20) - 2
    assert exercise("5.1").check(displacement[-1] / displacement[-2]).correct
    old, new = (brentq(lambda n, d=d: d * math.exp(0.386 * n) - 0.1, 0, 99) for d in (1e-3, 1e-6))
    assert exercise("5.8").check(new - old).correct


@pytest.mark.parametrize(("a", "b"), [(0.5, 6), (2, 9)])
def test_the_fold_in_other_units(a, b):
    stocks = np.linspace(0.01, 10, 5000)
    fold = brentq(lambda E: (harvest(b, E, a)(stocks) - stocks).max(), 0, 20)
    assert fold == approx(b / (2 * a) - 1, rel=1e-5)
    assert exercise("5.3").check("(b - 2a)/(2a)").correct


@pytest.mark.parametrize("E", [1.5, 2, 4])
def test_the_fertility_at_which_the_stock_stops_settling(E):
    f = harvest(2 * (1 + E) ** 2 / math.sqrt((E - 1) * (E + 3)), E)
    assert slope(f, brentq(lambda N: f(N) - N, 1, 50)) == approx(-1)
    assert exercise("5.6").check("2*(1 + E)^2/sqrt(E^2 + 2*E - 3)").correct


def test_the_flawed_arguments_end_in_false_conclusions():
    assert slope(lambda x: 81 * x / (1 + x) ** 4, 2) == approx(-5 / 3)
    assert orbit(harvest(16, 2), 2, 2)[-1] < 0
    assert period(ricker(1.999), 0.5) == 1
    near_miss = orbit(logistic(4), 0.499, 10)
    assert 0 < near_miss[2] < 0.00002 and near_miss[-1] > 0.2
    assert round(math.log(0.5) / math.log(0.999), -2) == 700


def test_the_weekly_epidemic_is_chaotic_and_the_daily_one_is_not():
    def epidemic(days):
        return lambda i: i + days / 7 * (3.3 * i * (1 - i) - 0.5 * i)

    assert period(epidemic(7)) is None
    daily = orbit(epidemic(1), 0.01, 200)
    assert (np.diff(daily) > -1e-15).all() and daily[-1] == approx(1 - 0.5 / 3.3)


@pytest.mark.parametrize(("h", "quoted"), [(5, 1.67), (8, 1.33)])
def test_the_labs_map_doubles_its_period_where_the_answer_says(h, quoted):
    def margin(R0):
        f = cautious(R0, h)
        return slope(f, brentq(lambda x: f(x) - x, 0.01, 3)) + 1

    flip = brentq(margin, 1.1, 3)
    assert flip == approx(h / (h - 2)) and round(flip, 2) == quoted
    assert [period(cautious(flip + shift, h)) for shift in (-0.005, 0.005)] == [1, 2]
    assert exercise("5.13").check("R0 > 1/(1 - 2/h)").correct


def test_what_the_labs_solutions_say():
    assert [period(cautious(R0, 5)) for R0 in (1.4, 2, 2.1, 2.6, 3.1)] == [1, 2, 4, None, 3]
    assert period(cautious(3.5, 2)) == 1
    creeping = orbit(cautious(1.666, 5), 0.01, 20_000)
    assert abs(creeping[600] - creeping[599]) > 0.003
    assert creeping[-1] == approx(creeping[-2], abs=1e-9)
