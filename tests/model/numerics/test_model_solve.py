"""Model.solve against exact solutions, reference values and an independent solver."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.stats import poisson

from epilib import Model, steps
from epilib.model.numerics import solver
from epilib.model.numerics.compiled import Compiled

SIR = Model("S -> I: beta*S*I/N", "I -> R: gamma*I")
SEIR = Model("S -> E: beta*S*I/N", "E -> I: sigma*E", "I -> R: gamma*I")
DEMOGRAPHY = ["-> S: mu*N", "I -> R: gamma*I", "S -> : mu*S", "I -> : mu*I", "R -> : mu*R"]
VITAL = Model(*DEMOGRAPHY, "S -> I: beta*S*I/N")
MEASLES = {"beta": 550, "gamma": 365 / 7, "mu": 1 / 70}
START = {"S": 0.999, "I": 0.001}


@pytest.mark.parametrize("size", [1, 6e7])
@pytest.mark.parametrize("points", [2, 16, 1501])
def test_a_deep_trough_whatever_the_grid_and_units(size, points):
    run = VITAL.solve(
        np.linspace(0, 150, points), {"S": 0.999 * size, "I": 0.001 * size}, **MEASLES
    )
    (trough_times, troughs), (peak_times, peaks) = run.troughs("I"), run.peaks("I")
    assert_allclose([trough_times[0], peak_times[1]], [7.043328, 14.276236], atol=1e-6)
    assert_allclose([troughs[0] / size, peaks[1] / size], [1.22396e-79, 0.0260212], rtol=2e-6)


def test_every_point_of_150_years():
    beta, gamma, mu = MEASLES.values()

    def slopes(t, u):
        S, I = np.exp(u)
        return [mu / S - mu - beta * I, beta * S - gamma - mu]

    t = np.linspace(0, 150, 601)
    logs = solve_ivp(
        slopes, (0, 150), np.log([0.999, 0.001]), "DOP853", t, rtol=3e-14, atol=1e-14
    ).y
    run = VITAL.solve(t, START, **MEASLES)
    assert_allclose([run["S"], run["I"]], np.exp(logs), rtol=1e-6)


def test_the_tail_of_an_epidemic():
    assert SIR.solve([0, 338], START, beta=0.2, gamma=0.08)["I"][1] == pytest.approx(5.08e-8, 1e-3)


@pytest.mark.parametrize("t", [[0, 1e-9, 1, 600], [0, 600], np.linspace(0, 40, 201)])
def test_a_chain_of_compartments_that_start_empty(t):
    chain = Model(*(f"X{k} -> X{k + 1}: X{k}" for k in range(8)))
    run = chain.solve(t, {"X0": 1})
    for k in range(8):
        assert_allclose(run[f"X{k}"], poisson.pmf(k, t), rtol=1e-6)
    assert_allclose(run["X8"], poisson.sf(7, t), rtol=1e-6)


def test_a_compartment_returns_from_below_the_smallest_float():
    model = Model("-> X: a*X", "X -> : b*X")
    run = model.solve([0, 1, 2], {"X": 3}, a=steps({0: 0, 1: 4000}), b=2000)
    assert_allclose(run["X"], [3, 0, 3], rtol=1e-6)


def test_imports_into_a_nearly_empty_compartment():
    model = Model("-> X: a", "X -> : X")
    run = model.solve([0, 1000, 1001], {"X": 1}, a=steps({0: 0, 1000: 5}))
    assert run["X"][2] == pytest.approx(5 * (1 - math.exp(-1)), 1e-6)


def test_stiff_rates():
    run = Model("A -> B: 1e7*A", "B -> C: B").solve([0, 1, 30], {"A": 1})
    assert_allclose(run["B"][1:], np.exp([-1, -30]) / (1 - 1e-7), rtol=1e-6)


def test_a_pulse_between_output_times():
    run = Model("S -> V: v*S").solve([0, 365], {"S": 1}, v=steps({0: 0, 100: 0.1, 107: 0}))
    assert_allclose([run["S"][1], run["V"][1]], [math.exp(-0.7), -math.expm1(-0.7)], rtol=1e-8)


def test_a_pulse_written_with_t():
    run = Model("S -> V: S*max(0, 1 - abs(t - 100))").solve([0, 50, 365], {"S": 1})
    assert_allclose(run["V"], [0, 0, 1 - math.exp(-1)], rtol=1e-6)


def test_a_lockdown():
    run = SIR.solve([0, 7, 500], START, beta=steps({0: 2.5, 3: 0.8, 7: 2.5}), gamma=1)
    assert_allclose([*run["S"][1:], run["I"][1]], [0.77028227, 0.160484593, 0.01762596], rtol=3e-7)
    assert run.peaks("I")[0][0] == pytest.approx(3, abs=1e-6)


@pytest.mark.parametrize(
    "alpha, settled", [(0.02, [6.7278e-4] * 2), (0.08, [2.8751e-4, 1.12046e-3])]
)
def test_seasonal_cycles(alpha, settled):
    model = Model(*DEMOGRAPHY, "S -> I: beta*(1 + alpha*cos(2*pi*t))*S*I/N")
    gamma, mu = 365 / 13, 0.02
    I = mu / (gamma + mu) * (1 - 1 / 17)
    start = {"S": 1 / 17, "I": I, "R": 16 / 17 - I}
    run = model.solve([0, 300, 301], start, beta=17 * (gamma + mu), alpha=alpha, gamma=gamma, mu=mu)
    assert_allclose(sorted(run["I"][1:]), settled, rtol=3e-5)


def test_the_start_holds_at_the_first_time():
    run = Model("-> X: t").solve([10, 10, 12, 12], {"X": 1})
    assert_allclose(run["X"], [1, 1, 23, 23], rtol=1e-8)
    assert SIR.solve([5], START, beta=1, gamma=1)["S"].tolist() == [0.999]


def test_with_no_cases_nothing_happens():
    run = SEIR.solve([0, 1e6], {"S": 1000}, beta=9, sigma=1, gamma=1)
    assert [run[name][1] for name in run] == [1000, 0, 0, 0]


rate = st.floats(0.01, 5)


@settings(max_examples=25)
@given(rate, rate, rate, st.integers(-60, -1), st.integers(0, 9), st.sampled_from("EI"))
def test_seir_is_accurate_positive_and_conserved(beta, sigma, gamma, few, many, seeded):
    def slopes(t, y):
        new = beta * y[0] * y[2] / y.sum()
        return [-new, new - sigma * y[1], sigma * y[1] - gamma * y[2], gamma * y[2]]

    t, start = np.linspace(0, 20, 41), {"S": 10.0**many, seeded: 10.0**few}
    y0 = [start.get(name, 0) for name in "SEIR"]
    # Between long steps, DOP853's own interpolation can be out by more than 1e-6.
    tight = {"rtol": 1e-11, "atol": 10.0 ** (few - 60), "max_step": 0.25}
    exact = solve_ivp(slopes, (0, 20), y0, "DOP853", t, **tight).y
    run = SEIR.solve(t, start, beta=beta, sigma=sigma, gamma=gamma)
    assert_allclose([run[name] for name in "SEIR"], exact, rtol=1e-6)
    assert_allclose(run["N"], sum(y0), rtol=1e-7)


@pytest.mark.parametrize(
    "flows, start, words",
    [
        ("S -> V: 0.01", {"S": 0.9}, "'S -> V: 0.01' empties S at t = 90"),
        ("S -> V: 0.01", {"V": 0.9}, "'S -> V: 0.01' empties S at t = 0"),
        ("-> S: 1\nS -> : t/10", {}, "'S -> : t/10' empties S"),
        ("-> X: X^2", {"X": 1}, "X grows without bound near t = 1"),
        ("-> X: 9*X", {"X": 1}, "X grows without bound"),
        ("X -> Y: X*(1 - t)^1.5", {"X": 1}, "no finite value at t = 1"),
        ("X -> Y: X*sqrt(X - 4)", {"X": 9}, "no finite value at t = 0.84"),
        ("X -> Y: X*(9 - log(2 - t))/9 if t < 2 else X", {"X": 9}, "cannot get past t = 2,"),
        ("-> X: 10^400/3", {}, "too large"),
        ("X -> Y: X/Y", {"X": 1}, "no finite value at t = 0"),
        ("S -> I: -S*I", START, "negative rate at t = 0"),
    ],
)
def test_a_solution_that_cannot_go_on_says_why(flows, start, words):
    with pytest.raises(ValueError, match=words):
        Model(flows).solve([0, 120], start)


def test_runaway_work_is_stopped(monkeypatch):
    monkeypatch.setattr(solver, "MAX_EVALUATIONS", 20_000)
    with pytest.raises(ValueError, match="limit of 20,000 evaluations"):
        Model("X -> Y: X*(1 + sin(1e6*t))").solve([0, 365], {"X": 1})


@pytest.mark.parametrize(
    "change, words",
    [
        ({"beta": -1}, "beta must be a finite number at least 0"),
        ({"beta": math.nan}, "beta must be a finite"),
        ({"beta": "1"}, "beta must be a real number"),
        ({"beta": [1, 2]}, "beta must be one number"),
        ({"beta": steps({5: 1})}, "beta has no value at t = 0"),
        ({"bta": 1}, "no parameter 'bta'; it has beta, gamma"),
        ({"β": 1}, "beta is given twice"),
        ({"N": 1}, "N is always the sum"),
        ({"start": {"X": 1}}, "no compartment 'X'"),
        ({"start": {"S": -1}}, "start of S"),
        ({"start": [1, 0, 0]}, "start must be a dict"),
        ({"t": [0, 2, 1]}, "1 follows 2"),
        ({"t": [0, math.inf]}, "t must be a finite"),
        ({"t": 100}, "t must be a list"),
        ({"t": []}, "t must be a list"),
        ({"t": range(10**12)}, "at most 2,000,000 times"),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(ValueError, match=words):
        SIR.solve(**{"t": [0, 1], "start": START, "beta": 2, "gamma": 1} | change)


def test_a_missing_parameter_is_named():
    with pytest.raises(ValueError, match="needs a value for gamma"):
        SIR.solve([0, 1], START, beta=2)


def test_steps():
    switch = steps({30: 0.1, 0: 0.5})
    assert repr(switch) == "steps({0: 0.5, 30: 0.1})"
    assert switch([0, 29.9, 30]).tolist() == [0.5, 0.5, 0.1]
    for wrong in ({}, [1, 2], {0: -1}, {math.nan: 1}):
        with pytest.raises(ValueError, match="steps"):
            steps(wrong)


def test_a_run_is_a_table():
    run = SIR.solve([0, 1, 2], START, beta=2, gamma=1)
    table = run.to_frame()
    assert (table.index.name, list(table.index), list(table)) == ("t", [0, 1, 2], ["S", "I", "R"])
    assert table["I"].tolist() == run["I"].tolist()
    assert run.peaks("S")[0].size == 0
    with pytest.raises(ValueError, match="no compartment 'E'"):
        run["E"]


def test_threads_do_not_disturb_each_other():
    def final(beta):
        return SIR.solve([0, 50], START, beta=beta, gamma=1)["S"][1]

    betas = np.linspace(1, 4, 40)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(final, betas)) == list(map(final, betas))


def test_the_plain_slopes_leave_a_counter_out_of_n():
    counted = Compiled(SIR, [SIR.flows[0].rate])
    slopes = counted.slopes(np.array([6.0, 2, 2, 100]), 0.0, [5.0, 0.5])
    assert slopes == pytest.approx([-6, 5, 1, 6])
