"""fit_sir against published fits, and against SciPy's solver and distributions."""

import math
import pickle
import runpy
import subprocess
import sys
import warnings
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats
from scipy.integrate import solve_ivp

from epilib import fit_sir
from epilib.data import FitWarning, load
from epilib.data.fitting.sir_curve import Epidemic

BENCHMARK = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "interval_coverage.py"))
expected_counts, OBSERVED, ERRORS = (
    BENCHMARK[k] for k in ("expected_counts", "OBSERVED", "ERRORS")
)
IN_BED = [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4]
SCHOOL = {"N": 763, "I0": 1}
TRUTH = {"R0": 2.5, "gamma": 0.25, "N": 20_000, "I0": 5}
DAYS = np.arange(1, 61)


def estimates(fit):
    return {name: getattr(fit, name) for name in TRUTH}


def school_log_likelihood(errors, R0, gamma):
    mean = expected_counts("prevalence", np.arange(1, 15), R0, gamma, **SCHOOL)
    if errors == "normal":
        return stats.norm.logpdf(IN_BED, mean, np.sqrt(np.mean((IN_BED - mean) ** 2))).sum()
    if errors == "poisson":
        return stats.poisson.logpmf(IN_BED, mean).sum()
    return -optimize.minimize_scalar(
        lambda k: -stats.nbinom.logpmf(IN_BED, k, k / (k + mean)).sum(), bounds=(1, 100)
    ).fun


def test_boarding_school_by_least_squares():
    fit = fit_sir(load("boarding_school"), observed="prevalence", errors="normal", **SCHOOL)
    assert (fit.beta, fit.gamma) == pytest.approx((1.669226, 0.443450), abs=1e-6)
    assert fit.sum_of_squares == pytest.approx(4121.94, abs=0.01)
    assert fit.residuals == pytest.approx(IN_BED - fit.fitted)
    assert fit.notes == []


def test_boarding_school_by_poisson_likelihood():
    fit = fit_sir(IN_BED, errors="poisson", **SCHOOL)
    assert (fit.beta, fit.gamma) == pytest.approx((1.689435, 0.476117), abs=2e-6)
    assert "scatter more than Poisson" in fit.notes[0]


def test_philadelphia(shared_data, monkeypatch):
    monkeypatch.setenv("EPILIB_DATA_DIR", str(shared_data))
    fit = fit_sir(load("philadelphia"), observed="removals")
    assert fit.R0 == pytest.approx(2.302, abs=5e-4)
    assert fit.infectious_period == pytest.approx(4.11, abs=5e-3)
    assert fit.N == pytest.approx(15_043, abs=1)
    assert "runs of one sign" in fit.notes[0]


@pytest.mark.parametrize(
    ("R0", "i0", "end"),
    [(2.5, 1e-3, 200), (1.01, 1e-9, 4000), (18, 1e-4, 50), (0.3, 0.2, 80), (1, 1e-6, 5000)]
    + [(50, 1e-30, 10), (3, 0.9, 30), (0.8, 1e-12, 100)],
)
def test_curve_is_right_in_relative_terms_far_into_the_tails(R0, i0, end):
    def slopes(_, state, scale):
        s, i = np.exp(state[:2])
        return [-R0 * i, R0 * s - 1, R0 * s * i / scale, i / scale]

    t, logs, rows = np.linspace(0, end, 41), [math.log1p(-i0), math.log(i0)], []
    for span in zip(t[:-1], t[1:], strict=True):
        scale = math.exp(logs[1])
        tolerances = {"rtol": 1e-11, "atol": [1e-13, 1e-11, 1e-40, 1e-40], "first_step": 1e-4}
        run = solve_ivp(slopes, span, [*logs, 0, 0], "LSODA", args=(scale,), **tolerances)
        *logs, infected, removed = run.y[:, -1]
        rows.append([math.exp(logs[1]), infected * scale, removed * scale])
    for observed, expected in zip(OBSERVED, np.transpose(rows), strict=True):
        found = Epidemic(R0, 1 - i0, i0).expected(observed, t[:-1], t[1:])
        resolved = expected > 1e-25 * np.transpose(rows)[0]
        assert found[resolved] == pytest.approx(expected[resolved], rel=1e-5, abs=0)


@pytest.mark.parametrize(("observed", "errors"), list(product(OBSERVED, ERRORS)))
def test_exact_counts_on_uneven_dates_with_gaps_give_back_the_truth(observed, errors):
    days = np.cumsum([2, 2, 2, 5, 2, 1, 2, 7, 2, 2, 3, 2, 2, 9, 2, 2, 4, 2, 2])
    counts = expected_counts(observed, days, **TRUTH)
    counts[[0, 7, 8]] = np.nan
    dates = pd.Timestamp("2020-03-01") + pd.to_timedelta(days, unit="D")
    fit = fit_sir(pd.Series(counts, dates), observed, errors=errors)
    assert estimates(fit) == pytest.approx(TRUTH, rel=1e-4)
    assert list(np.flatnonzero(np.isnan(fit.residuals))) == [0, 7, 8]
    assert any("unevenly spaced" in note for note in fit.notes) == (observed != "prevalence")


@pytest.mark.parametrize("given", [["N"], ["I0"], ["gamma"], ["R0"], ["R0", "gamma"], list(TRUTH)])
def test_any_parameters_may_be_given(given):
    held = {name: TRUTH[name] for name in given}
    fit = fit_sir(expected_counts("incidence", DAYS, **TRUTH), "incidence", **held)
    assert estimates(fit) == pytest.approx(TRUTH, rel=1e-4)
    assert fit.interval(given[0]) == (held[given[0]],) * 2


def test_weekly_flows_cover_the_whole_week_and_rates_are_per_day():
    counts = expected_counts("incidence", 7 * np.arange(1, 11), **TRUTH)
    dated = fit_sir(
        pd.Series(counts, pd.date_range("2020-01-12", periods=10, freq="7D")), "incidence"
    )
    assert estimates(dated) == pytest.approx(TRUTH, rel=1e-4)
    assert "Time 0 is 2020-01-05, 7 days before" in dated._repr_markdown_()
    assert fit_sir(counts, "incidence").gamma == pytest.approx(7 * TRUTH["gamma"], rel=1e-4)


@pytest.mark.parametrize(
    "counts",
    [
        tuple(IN_BED),
        np.array(IN_BED, dtype=np.uint16),
        [*IN_BED, None],
        np.ma.masked_equal([*IN_BED, -1], -1),
        pd.Series(IN_BED),
        pd.Series([*IN_BED, pd.NA], dtype="Int64"),
        pd.Series(IN_BED, np.arange(14) + 100.5)[::-1],
        pd.Series(IN_BED, pd.date_range("2021-03-22", periods=14, tz="Europe/London")),
        pd.Series(IN_BED, pd.date_range("1666-06-18", periods=14, unit="s").date),
        pd.Series(IN_BED, pd.period_range("1978-01-22", periods=14, freq="D")),
    ],
)
def test_the_container_makes_no_difference(counts):
    assert fit_sir(counts, **SCHOOL).beta == pytest.approx(1.669226, abs=1e-6)


def test_start_moves_time_zero():
    late = pd.Series(expected_counts("prevalence", DAYS, **TRUTH), DAYS).loc[10:]
    assert fit_sir(late, start=0).I0 == pytest.approx(5, rel=1e-4)
    late.index = pd.date_range("2020-01-11", periods=len(late))
    assert fit_sir(late, start="2020-01-01").I0 == pytest.approx(5, rel=1e-4)


@pytest.mark.parametrize(
    ("truth", "rows"),
    [
        ({"R0": 15, "gamma": 0.3, "N": 500, "I0": 1}, 400),
        ({"R0": 1.15, "gamma": 0.9, "N": 5e7, "I0": 2}, 200),
        ({"R0": 3, "gamma": 0.2, "N": 1e4, "I0": 1e-7}, 150),
        ({"R0": 2, "gamma": 0.3, "N": 1, "I0": 1e-3}, 50),
    ],
)
def test_no_poor_optimum_for_awkward_shapes(truth, rows):
    counts = expected_counts("removals", np.arange(1, rows + 1), **truth)
    assert estimates(fit_sir(counts, "removals")) == pytest.approx(truth, rel=1e-3)


@pytest.mark.parametrize("errors", ERRORS)
def test_interval_ends_are_where_an_independent_profile_meets_the_cut(errors):
    fit = fit_sir(IN_BED, errors=errors, **SCHOOL)
    top = school_log_likelihood(errors, fit.R0, fit.gamma)
    assert fit.log_likelihood == pytest.approx(top, abs=1e-4)
    student = 7 * math.log1p(stats.f.ppf(0.95, 1, 12) / 12)
    cut = stats.chi2.ppf(0.95, 1) / 2 if errors == "poisson" else student
    for end in fit.interval("R0"):
        refit = optimize.minimize_scalar(
            lambda gamma, R0=end: -school_log_likelihood(errors, R0, gamma), bounds=(0.3, 0.8)
        )
        assert top + refit.fun == pytest.approx(cut, rel=0.01)
        assert fit.profile("R0", end) == pytest.approx(top + refit.fun, abs=1e-3)
    assert fit.interval("R0", 0.99)[1] > fit.interval("R0")[1]
    assert fit.interval("infectious_period")[0] == 1 / fit.interval("gamma")[1]


def test_a_fit_with_everything_given_has_nothing_to_profile():
    fit = fit_sir(IN_BED, N=763, I0=1, R0=3.76, gamma=0.443)
    with pytest.raises(ValueError, match="every one was given"):
        fit.profile("R0", 3)


@pytest.mark.parametrize(
    ("observed", "errors"), [("prevalence", "normal"), ("incidence", "poisson")]
)
def test_pure_growth_warns_and_leaves_the_interval_open(observed, errors):
    counts = expected_counts(observed, DAYS[:12], R0=2.5, gamma=0.2, N=1e7, I0=10)
    with pytest.warns(FitWarning, match="cannot fix R0") as caught:
        fit = fit_sir(counts, observed, N=1e7, errors=errors)
    assert len(caught) == 1  # counts that never fall are no sign of totals while they speed up
    with pytest.warns(FitWarning, match="to infinity"):
        low, high = fit.interval("R0")
    assert 1 <= low < 1.4 and high == math.inf
    assert "| not fixed |" in fit._repr_markdown_()
    low, high = fit_sir(counts, observed, N=1e7, errors=errors, gamma=0.2).interval("R0")
    assert 2 < low < 2.5 < high < 3


def test_a_sharp_fit_does_not_warn():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        low, high = fit_sir(IN_BED, **SCHOOL).interval("R0")
    assert 3.4 < low < high < 4.1


def test_intervals_cover_the_truth():
    trials = product(OBSERVED, ERRORS, range(3))
    covered = [BENCHMARK["trial"](*trial, names=["R0"])[0] for trial in trials]
    assert np.sum(covered) >= stats.binom.ppf(0.01, len(covered), 0.95)


@settings(max_examples=8, deadline=None)
@given(
    st.lists(st.integers(0, 1000), min_size=5, max_size=12).filter(any),
    st.sampled_from(OBSERVED),
    st.sampled_from(ERRORS),
)
def test_any_counts_give_a_finite_fit_inside_its_own_interval(counts, observed, errors):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)
        fit = fit_sir(counts, observed, errors=errors, N=20_000, I0=1)
        low, high = fit.interval("R0")
    assert low <= fit.R0 <= high
    assert np.isfinite(fit.fitted).all() and (fit.fitted >= 0).all()


@pytest.mark.parametrize(
    ("counts", "options", "words"),
    [
        (IN_BED, {"observed": "deaths"}, "observed must be 'prevalence', 'incidence' or"),
        (IN_BED, {"errors": "nb"}, "errors must be"),
        (IN_BED, {"N": -1}, "N must be a finite number above 0"),
        (IN_BED, {"N": 100}, "N must be at least the largest count, 298"),
        (IN_BED, {"N": 763, "I0": 763}, "I0 must be below N"),
        (IN_BED, {"gamma": math.nan}, "gamma must be"),
        (IN_BED, {"start": 1}, "start must come before"),
        (np.cumsum(IN_BED), {"observed": "incidence", "N": 2000}, "running totals"),
        ([1, 2, -3, 4, 5, 6], {"errors": "poisson"}, "must not be negative"),
        ([1, 2, math.inf, 4, 5], {}, "must be finite"),
        ([1, 2, math.nan, 4, 5], {}, "at least 5 values"),
        ([0] * 9, {}, "no outbreak"),
        ([], {}, "from 2 to 5,000"),
        (np.ones(10**6), {}, "from 2 to 5,000"),
        (["a", "b"], {}, "of numbers"),
        ([[1, 2], [3, 4]], {}, "one row"),
        (pd.DataFrame({"a": IN_BED}), {}, "one column"),
        (pd.Series(IN_BED, list("abcdefghijklmn")), {}, "dates or numbers"),
        (pd.Series(IN_BED, [1, *range(1, 14)]), {}, "two rows for 1"),
        (pd.Series([1, 2], pd.to_datetime(["2020-01-01", None])), {}, "no date"),
        (load("boarding_school"), {"start": "02/01/1978"}, "start must be a date"),
    ],
)
def test_bad_input_is_named(counts, options, words):
    with pytest.raises(ValueError, match=words):
        fit_sir(counts, **options)


def test_a_total_a_little_over_the_population_warns():
    with pytest.warns(FitWarning, match="more than N"):
        fit_sir(expected_counts("removals", DAYS, **TRUTH), "removals", N=17_000)


def test_summary_and_plot():
    fit = fit_sir(load("boarding_school"), **SCHOOL)
    assert repr(fit).startswith("Fit(R0=3.76, beta=1.67, gamma=0.443, N=763, I0=1.00")
    assert r"$\mathcal R_0$ | 3.76 | 3.51 to 4.04 |" in fit._repr_markdown_()
    assert "| 763 | given |" in fit._repr_markdown_()
    assert pickle.loads(pickle.dumps(fit)).interval("beta") == fit.interval("beta")
    left, right = fit.plot().panels
    assert list(left.marks[0].y) == IN_BED and left.x.label == "days since 1978-01-21"
    assert np.mean(right.marks[-1].y ** 2) == pytest.approx(1)


def test_the_plot_averages_a_flow_over_a_long_interval():
    days = np.array([7, 14, 21, 35, 42, 49])
    counts = expected_counts("incidence", days, **TRUTH)
    left, _ = fit_sir(pd.Series(counts, days), "incidence", gamma=0.25).plot().panels
    assert left.marks[0].y == pytest.approx(counts / [1, 1, 1, 2, 1, 1])
    assert left.y.label == "new infections per 7 time units"


def test_fitting_a_list_loads_no_drawing_or_table_library():
    code = (
        f"import sys, epilib; epilib.fit_sir({IN_BED}, N=763, I0=1);"
        "assert not {'matplotlib', 'ipywidgets', 'pandas'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
