"""Rates that switch on a condition."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad, solve_ivp

from epilib import Model


@pytest.mark.parametrize(
    "rate",
    [
        "0.1*S*(100 < t < 107)",
        "0.1*S if t > 100 and t < 107 else 0",
        r"v S; v = \begin{cases} 0 & t < 100 \\"
        "\n"
        r"0.1 & t<107 \\ 0 & \text{otherwise}\end{cases}",
    ],
)
def test_a_pulse_in_time(rate):
    run = Model(f"S -> V: {rate}").solve([0, 99, 101, 365], {"S": 1})
    assert_allclose(run["V"], -np.expm1([0, 0, -0.1, -0.7]), rtol=1e-7)


def test_a_pulse_far_shorter_than_any_step():
    run = Model("S -> V: 1000*S*(100 < t < 100.001)").solve([0, 365], {"S": 1})
    assert run["S"][1] == pytest.approx(math.exp(-1), 1e-6)


def test_vaccination_while_there_are_many_cases():
    def slopes(t, y, v):
        S, I, V = y
        return [-3e-4 * S * I - v * S, 3e-4 * S * I - 0.1 * I, v * S]

    def threshold(t, y, v):
        return y[1] - 100

    now, y, threshold.terminal = 0, [999, 1, 0], True
    for v, threshold.direction in (0, 1), (0.05, -1), (0, 1):
        leg = solve_ivp(
            slopes, (now, 200), y, "DOP853", events=threshold, args=(v,), rtol=1e-12, atol=1e-12
        )
        now, y = leg.t[-1], leg.y[:, -1]
    model = Model("S -> I: 3e-4*S*I; I -> : 0.1*I; S -> V: 0.05*S*(I > 100)")
    run = model.solve([0, 200], {"S": 999, "I": 1})
    assert_allclose([run[name][1] for name in "SIV"], y, rtol=1e-6)


def test_a_switch_that_comes_before_the_trouble():
    run = Model("S -> V: 10*(S > 1)").solve([0, 1000], {"S": 100})
    assert_allclose([run["S"][1], run["V"][1]], [1, 99], rtol=1e-6)


@pytest.mark.parametrize("t", [[0, 7], [0, 5, 13.3], np.linspace(0, 50, 11)])
@pytest.mark.parametrize(
    "rate",
    [
        "S*sqrt(5 - t) if t < 5 else 0",
        "0 if t >= 5 else S*sqrt(5)*(1 - t/5)^0.5",
        "(S*sqrt(5 - t) if t < 6 else S) if t < 5 else 0",
    ],
)
def test_a_root_that_ends_at_its_switch(rate, t):
    run = Model(f"S -> V: {rate}").solve(t, {"S": 1})
    assert run["S"][-1] == pytest.approx(math.exp(-2 / 3 * 5**1.5), 1e-6)


def test_a_root_that_ends_at_a_threshold():
    model = Model("I -> R: 0.3*I; I -> H: (I - K)^a if I > K else 0")
    crossing, _ = quad(lambda I: 1 / (0.3 * I + math.sqrt(I - 100)), 100, 200)
    run = model.solve([0, 10], {"I": 200}, K=100, a=0.5)
    assert run["I"][1] == pytest.approx(100 * math.exp(-0.3 * (10 - crossing)), 1e-6)


@pytest.mark.parametrize("end", [7, 10, 50])
def test_a_solution_that_comes_to_rest_on_its_threshold(end):
    run = Model("S -> V: sqrt(S - 1) if S > 1 else 0").solve([0, 2, end], {"S": 5})
    assert_allclose(run["S"], [5, 2, 1], rtol=1e-7)  # S = 1 + (2 - t/2)² until t = 4


def test_a_solution_that_only_touches_its_threshold_takes_the_other_case():
    run = Model("X -> Y: X*sqrt(X - 4) if X > 4 else X").solve([0, 3], {"X": 9})
    touching = math.atan(math.sqrt(5) / 2)
    # A touch is timed only to about the square root of the solver's error.
    assert run["X"][1] == pytest.approx(4 * math.exp(touching - 3), 1e-4)


def test_a_root_that_ends_before_its_switch_is_refused():
    with pytest.raises(ValueError, match=r"no finite value at t = 5\."):
        Model("S -> V: S*sqrt(5 - t) if t < 6 else 0").solve([0, 10], {"S": 1})


def test_a_peak_at_a_switch():
    run = Model("-> X: X*(t < 2); X -> : X/2").solve([0, 9], {"X": 1})
    assert_allclose(run.peaks("X"), [[2], [math.e]], rtol=1e-6)


def test_chatter_is_refused():
    model = Model("S -> I: b*S*I/N; I -> R: 0.1*I; b = 0.05 if I > 100 else 0.3")
    with pytest.raises(ValueError, match=r"I > 100 chatters from t = 2\d\."):
        model.solve([0, 200], {"S": 999, "I": 1})


def test_a_simulation_obeys_a_condition():
    result = Model("S -> V: S*(V < 7)").simulate([0, 100], {"S": 20}, runs=5, seed=1)
    assert result["V"][:, -1].tolist() == [7] * 5
