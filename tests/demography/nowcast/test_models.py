import numpy as np
import pandas as pd
import pytest
from scipy.linalg import toeplitz
from scipy.stats import jarque_bera, multivariate_normal
from statsmodels.tsa.arima_process import arma_acovf

from demography.nowcast import checks, em, fit_models, nowcast, rivals
from demography.nowcast.fitting import Fit
from demography.nowcast.series import groups
from demography.nowcast.state_space import Form, Structural
from simulated_deaths import TRUTH, from_the_paper, hide, registered_late
from support import keys

S1, S2, TREND, CYCLE, *PHI = TRUTH.values()


def short():
    deaths = hide(from_the_paper(20, 1), 5)
    deaths.loc[6, "final"] = deaths.loc[[9, 17], "provisional"] = np.nan
    model = Structural(next(groups(deaths, [])), Form(order=2))
    return deaths, model, np.array([*np.array([S1, S2, TREND, CYCLE]) / model.unit**2, *PHI])


def dense(deaths):
    """The joint normal of the signal, the finals and the provisionals, written out with no filter."""
    n = len(deaths)
    twice_summed = np.tril(np.subtract.outer(np.arange(n), np.arange(n))).astype(float)
    signal = TREND * twice_summed @ twice_summed.T + toeplitz(arma_acovf([1, *-np.array(PHI)], [1], n, CYCLE))
    errors = [[0, 0, 0], [0, S1, S1], [0, S1, S1 + S2]]
    line = np.tile(np.c_[np.ones(n), np.arange(n)], (3, 1))
    values = np.r_[[np.nan] * n, deaths["final"], deaths["provisional"]]
    return np.kron(np.ones((3, 3)), signal) + np.kron(errors, np.eye(n)), line, values, ~np.isnan(values)


def test_the_likelihood_equals_a_direct_multivariate_normal():
    deaths, model, params = short()
    covariance, line, values, seen = dense(deaths)
    covariance, line, values = covariance[np.ix_(seen, seen)], line[seen], values[seen]
    # A diffuse start is the limit of a vague prior on the trend's first level and slope.
    information = line.T @ np.linalg.solve(covariance, line)
    best = np.linalg.solve(information, line.T @ np.linalg.solve(covariance, values))
    direct = multivariate_normal(line @ best, covariance).logpdf(values) - np.linalg.slogdet(information)[1] / 2
    assert model.log_likelihood(params) == pytest.approx(direct, abs=1e-7)


def test_the_estimate_and_its_variance_equal_the_closed_form_and_direct_conditioning():
    deaths, model, params = short()
    covariance, line, values, seen = dense(deaths)
    bordered = np.block([[covariance[np.ix_(seen, seen)], line[seen]], [line[seen].T, np.zeros((2, 2))]])
    links = np.r_[covariance[seen], line.T]
    solved = np.linalg.solve(bordered, links)
    means = (values[seen] @ solved[:-2]).reshape(3, -1)
    variances = (covariance.diagonal() - (links * solved).sum(axis=0)).reshape(3, -1)
    mean, variance = model.final_figures(params)
    wanted = deaths["final"].isna()
    np.testing.assert_allclose([mean[wanted], variance[wanted]], [means[1, wanted], variances[1, wanted]], rtol=1e-8)
    w, both = S2 / (S1 + S2), wanted & deaths["provisional"].notna()
    np.testing.assert_allclose(mean[both], (w * means[0] + (1 - w) * deaths["provisional"])[both], rtol=1e-8)
    np.testing.assert_allclose(variance[both], (w * S1 + w**2 * variances[0])[both], rtol=1e-8)


def test_the_checks_see_each_figures_error_given_all_before_it():
    """statsmodels' univariate filter must take the final figure first, and keep its columns where one is missing."""
    deaths, model, params = short()
    covariance, line, values, seen = dense(deaths)
    places = np.arange(len(values)).reshape(3, -1)[1:]
    order = places.T[seen[places.T]]
    root = np.linalg.cholesky((covariance + 1e11 * line @ line.T)[np.ix_(order, order)])
    errors = np.full(len(values), np.nan)
    errors[order] = np.linalg.solve(root, values[order] - np.nanmean(values))
    found = checks.residuals(next(groups(deaths, [])), Fit(model, params, True)).query("test == 'jarque_bera'")
    direct = [jarque_bera(one[2:], nan_policy="omit").statistic for one in errors[places]]
    np.testing.assert_allclose(found["statistic"], direct, rtol=1e-3)


def test_the_transfer_functions_smoothed_estimate_is_a_forecast_of_the_figure_and_not_of_its_mean(monkeypatch):
    monkeypatch.setattr(rivals, "NOISE_ORDERS", [(0, 0, 0)])  # which is least squares, after the first period
    deaths = hide(from_the_paper(60, 0), 6)
    inputs = np.c_[deaths["provisional"], deaths["provisional"].shift(), np.ones(60)]
    slopes, squares = np.linalg.lstsq(inputs[1:54], deaths["final"][1:54])[:2]
    found = nowcast(deaths, model="transfer").table
    np.testing.assert_allclose(found["estimate"], inputs[54:] @ slopes, rtol=1e-4)
    np.testing.assert_allclose(found["upper"] - found["estimate"], 1.96 * np.sqrt(squares.item() / 53), rtol=1e-3)


def test_parameters_are_recovered_from_simulations():
    found = pd.concat(fit_models(from_the_paper(600, seed), models=["trend-ar"]).table for seed in range(8))
    errors = found[list(TRUTH)] - pd.Series(TRUTH)
    assert (errors.mean().abs() < 3.5 * errors.sem()).all()
    assert (errors.mean().abs() < 0.2 * pd.Series(TRUTH).abs()).all()


@pytest.mark.parametrize("order", [1, 3])
def test_em_agrees_with_maximum_likelihood(order):
    deaths = hide(from_the_paper(120, 2), 24)
    direct, iterated = (fit_models(deaths, order=order, fit=fit).table for fit in ("ml", "em"))
    np.testing.assert_allclose(iterated["minus_2_loglik"], direct["minus_2_loglik"], atol=0.05)
    direct, iterated = (nowcast(deaths, model="trend-ar", order=order, fit=fit).table for fit in ("ml", "em"))
    assert ((iterated["estimate"] - direct["estimate"]).abs() < 0.02 * (direct["upper"] - direct["lower"])).all()


def test_no_step_of_em_lowers_the_likelihood():
    _, model, params = short()
    heights = [model.loglike(params := em.step(model, params)) for _ in range(15)]
    assert (np.diff(heights) > 0).all()


def test_the_ratio_and_the_checks_find_a_cycle_and_the_parts_add_up():
    deaths = from_the_paper(200, 3, var_trend=1e-4)
    result = fit_models(deaths)
    table, tests = result.table.set_index("model"), result.checks.set_index(["model", "series", "test"])["p_value"]
    assert table.loc["trend-ar", "p_value"] < 1e-4 and table["aic"].idxmin() == "trend-ar"
    assert tests["trend", "final", "ljung_box"] < 0.001 < tests["trend-ar"].min()
    parts = result.components.query("model == 'trend-ar'").reset_index()
    assert (parts["trend"] + parts["cycle"] - deaths["final"]).std() < np.sqrt(S1)


def test_the_extended_model_recovers_a_bias_and_a_season():
    parts = fit_models(registered_late(120, 0), models=["drift"]).components
    assert parts["bias"].mean() == pytest.approx(np.log(0.9), abs=0.03)
    np.testing.assert_allclose(parts["season"], 0.12 * np.cos(np.arange(120) * np.pi / 6), atol=0.03)


@pytest.mark.parametrize("fit", ["ml", "em"])
def test_a_fit_that_stops_early_says_so(fit):
    result = nowcast(hide(from_the_paper(60, 0), 6), model="trend-ar", fit=fit, iterations=1)
    assert "not_converged" in keys(result.warnings)
