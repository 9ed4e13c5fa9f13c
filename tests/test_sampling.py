import json

import numpy as np
import pytest
from scipy import special, stats

import reliakit as rk
from reliakit.papers.limit_states import benchmarks

SAMPLERS = [rk.estimate, rk.importance_sampling, rk.subset_simulation]


def standard(limit_state, d=2):
    return rk.Problem({f"x{i}": rk.normal(0, 1) for i in range(d)}, lambda **x: limit_state(*x.values()))


# Problems on which nothing was tuned.
FURTHER = {
    "sphere": (standard(lambda *x: 28 - sum(one**2 for one in x), 5), stats.chi2(5).sf(28)),
    "cube": (standard(lambda *x: 4 - np.abs(x).max(axis=0), 3), 1 - (1 - 2 * special.ndtr(-4)) ** 3),
    "corner": (standard(lambda *x: 1.5 - np.min(x, axis=0), 4), special.ndtr(-1.5) ** 4),
    "two sides": (standard(lambda *x: 4 - np.abs(sum(x)) / np.sqrt(30), 30), 2 * special.ndtr(-4)),
}


def covers(result, pf):
    return result.interval[0] <= pf <= result.interval[1]


@pytest.fixture(scope="module")
def runs():
    cases = benchmarks() | FURTHER
    return {name: (pf, [rk.estimate(problem, seed) for seed in range(5)]) for name, (problem, pf) in cases.items()}


@pytest.mark.parametrize("name", [*benchmarks(), *FURTHER])
def test_estimate_needs_no_settings(runs, name):
    pf, results = runs[name]
    assert np.median([abs(result.pf / pf - 1) for result in results]) <= 0.1
    assert np.median([result.calls for result in results]) <= 15_000
    assert all(result.note for result in results)


def test_the_intervals_of_estimate_hold_the_truth(runs):
    assert np.mean([covers(result, pf) for pf, results in runs.values() for result in results]) >= 0.88


def test_the_benchmarks_have_the_reference_probabilities(reference):
    listed = [case["pf"] for case in json.loads((reference / "limit_states.json").read_text())]
    # The listed four-branch value differs in its sixth digit from our quadrature's, which test_density checks.
    assert sorted(case.pf for case in benchmarks().values()) == pytest.approx(sorted(listed), rel=2e-5)


@pytest.mark.parametrize("method", [rk.subset_simulation, rk.importance_sampling])
def test_intervals_are_honest_with_several_failure_regions(method):
    problem, pf = benchmarks()["four-branch"]
    results = [method(problem, seed) for seed in range(40)]
    assert np.mean([covers(result, pf) for result in results]) >= 0.85
    assert np.mean([result.pf for result in results]) == pytest.approx(pf, rel=0.05)
    assert np.median([result.interval[1] / result.interval[0] for result in results]) < 2


def test_active_learning_on_the_four_branch_system():
    problem, pf = benchmarks()["four-branch"]
    results = [rk.active_learning(problem, seed) for seed in range(5)]
    assert np.median([abs(result.pf / pf - 1) for result in results]) <= 0.03
    assert max(result.calls for result in results) <= 150
    assert sum(covers(result, pf) for result in results) >= 4


@pytest.mark.parametrize("method", [*SAMPLERS, rk.active_learning])
def test_a_limit_state_that_always_fails(method):
    result = method(standard(lambda a, b: -1 - a**2))
    assert result.pf == pytest.approx(1)
    assert result.interval[0] > 0.99


@pytest.mark.parametrize("method", SAMPLERS)
@pytest.mark.parametrize("limit_state", [lambda a, b: 1 + np.exp(a) + b**2, lambda a, b: np.ones_like(a)])
def test_a_limit_state_that_never_fails_gets_an_upper_bound(method, limit_state):
    with pytest.warns(rk.ConvergenceWarning, match="pf <"):
        result = method(standard(limit_state), max_calls=30_000)
    assert (result.pf, result.converged, result.interval[0]) == (0, False, 0)
    assert 0 < result.interval[1] < 1e-2
    assert result.calls <= 30_000


def test_active_learning_does_not_vouch_for_what_never_failed():
    with pytest.warns(rk.ConvergenceWarning, match="no failure"):
        assert rk.active_learning(standard(lambda a, b: 1 + np.exp(a) + b**2), max_calls=40).calls == 40


@pytest.mark.parametrize("method", SAMPLERS)
@pytest.mark.parametrize("limit_state", [lambda a, b: np.minimum(1, 3 - a), lambda a, b: np.where(a < 3, 1, -1)])
def test_plateaus_and_pass_or_fail(method, limit_state):
    assert sum(covers(method(standard(limit_state), seed), special.ndtr(-3)) for seed in range(10)) >= 8


@pytest.mark.filterwarnings("ignore::reliakit.ConvergenceWarning")
@pytest.mark.parametrize("limit_state", [lambda a, b: np.minimum(1, 3 - a), lambda a, b: np.where(a < 3, 1, -1)])
def test_active_learning_on_plateaus_is_right_or_says_so(limit_state):
    result = rk.active_learning(standard(limit_state))
    assert covers(result, special.ndtr(-3)) or not result.converged
