import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

import reliakit as rk


def standard(limit_state):
    return rk.Problem(dict.fromkeys("ab", rk.normal(0, 1)), limit_state)


@settings(max_examples=25)
@given(st.floats(1.2, 5), st.floats(0.05, 0.4), st.floats(0.15, 0.5), st.integers(-9, 9))
def test_two_lognormals_in_any_units_have_their_closed_form(ratio, first, second, exponent):
    unit, logs = 10.0**exponent, np.log1p(np.square([first, second]))
    variables = {"R": rk.lognormal(ratio * unit, first * ratio * unit), "S": rk.lognormal(unit, second * unit)}
    problem, beta = (
        rk.Problem(variables, lambda R, S: R - S),
        (np.log(ratio) + np.diff(logs)[0] / 2) / logs.sum() ** 0.5,
    )
    result = rk.form(problem)
    assert result.beta == pytest.approx(beta, abs=1e-4)
    assert result.importance["R"] == pytest.approx(logs[0] / logs.sum(), abs=2e-3)
    assert result.design_point["R"] == pytest.approx(result.design_point["S"], rel=1e-4)
    assert rk.sorm(problem).beta == pytest.approx(beta, abs=1e-3)


@pytest.mark.parametrize("method", [rk.form, rk.sorm])
def test_the_mean_in_the_failure_domain(method):
    result = method(rk.Problem({"R": rk.normal(2, 1), "S": rk.normal(4, 1)}, lambda R, S: R - S))
    assert (result.pf, result.beta) == pytest.approx((0.92135, -np.sqrt(2)), abs=1e-5)


def test_a_zero_gradient_at_the_origin_and_two_design_points():
    result = rk.form(standard(lambda a, b: 3 - a * b))
    assert result.beta == pytest.approx(np.sqrt(6), abs=1e-5)
    assert np.sort(result.design_points[:, 0]) == pytest.approx([-np.sqrt(3), np.sqrt(3)], abs=1e-3)
    assert rk.sorm(standard(lambda a, b: 3 - a * b)).pf == pytest.approx(np.sqrt(2) * special.ndtr(-np.sqrt(6)), 1e-3)


@pytest.mark.parametrize("method", [rk.form, rk.sorm])
@pytest.mark.parametrize(
    "limit_state", [lambda a, b: 1 + np.exp(a) + b**2, lambda a, b: np.sign(2 - a), lambda a, b: -1 - a**2]
)
def test_without_a_design_point_the_method_says_that_it_does_not_apply(method, limit_state):
    with pytest.warns(rk.ConvergenceWarning, match="does not apply"):
        result = method(standard(limit_state))
    assert not result.converged
    assert np.isnan(result.pf)


def test_idle_variables_and_very_different_scales():
    variables = {"big": rk.normal(2e11, 1e10), "small": rk.normal(1e-9, 1e-10), "idle": rk.gumbel(1, 1)}
    result = rk.form(rk.Problem(variables, lambda big, small, idle: big - 1e20 * small - 6e10))
    assert result.beta == pytest.approx(4 / np.sqrt(2), abs=1e-6)
    assert result.importance == pytest.approx({"big": 0.5, "small": 0.5, "idle": 0}, abs=1e-6)


@pytest.mark.parametrize("rho", [-0.5, 0.999])
def test_correlated_normals(rho):
    problem = rk.Problem({"R": rk.normal(4, 2), "S": rk.normal(1, 1)}, lambda R, S: R - S, [[1, rho], [rho, 1]])
    assert rk.form(problem).beta == pytest.approx(3 / np.sqrt(5 - 4 * rho), abs=1e-6)


@pytest.mark.parametrize("kappa", [-0.2, 0.4])
def test_sorm_is_breitungs_formula_on_a_parabola(kappa):
    result = rk.sorm(standard(lambda a, b: 3 - a + kappa * b**2 / 2))
    assert result.curvatures == pytest.approx([kappa], abs=1e-4)
    assert result.pf == pytest.approx(special.ndtr(-3) / np.sqrt(1 + 3 * kappa), rel=1e-3)


def test_sorm_declines_where_breitungs_formula_is_undefined():
    with pytest.warns(rk.ConvergenceWarning, match="Breitung"):
        assert np.isnan(rk.sorm(standard(lambda a, b: 9 - a**2 - b**2)).pf)


def test_a_saddle_is_not_taken_for_the_design_point():
    assert rk.form(standard(lambda a, b: 3 - a - b**2 / 2)).beta == pytest.approx(np.sqrt(5), abs=1e-4)
