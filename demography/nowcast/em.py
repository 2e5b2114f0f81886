"""The paper's two models fitted by EM: smooth, then set each parameter to what the smoothed errors say it is."""

import numpy as np
from scipy.linalg import solve_discrete_lyapunov
from scipy.optimize import minimize
from statsmodels.tsa.statespace.tools import constrain_stationary_univariate, unconstrain_stationary_univariate

from demography.nowcast.fitting import ITERATIONS, LARGEST_LAG, STARTS, Fit
from demography.nowcast.series import Array, Series
from demography.nowcast.state_space import FLOOR, Form, Structural

GAIN = 1e-5  # in log-likelihood, under which a round has converged


def fit(series: Series, form: Form, iterations: int = ITERATIONS) -> Fit:
    model = Structural(series, form)
    fits = [_climb(model, model.start(**start), iterations) for start in STARTS]
    return max(fits, key=lambda one: model.loglike(one.params))


def step(model: Structural, params: Array) -> Array:
    """One step of EM, which never lowers the likelihood."""
    smoothed = model.smoothed(params)
    states, spread, loading = smoothed.smoothed_state, smoothed.smoothed_state_cov, model["design"][0]
    final, provisional = model.endog.T
    seen = np.where(np.isnan(final), provisional, final)
    squares = (seen - loading @ states) ** 2 + np.einsum("s,srt,r->t", loading, spread, loading)
    # Where only the provisional figure is known, its error is shared between e1 and e2.
    w, alone = params[1] / (params[0] + params[1]), np.isnan(final)
    common = np.where(alone, (1 - w) ** 2 * squares + w * params[0], squares)
    own = np.where(alone, w**2 * squares + w * params[0], (provisional - final) ** 2)
    trend = smoothed.smoothed_state_disturbance[0, :-1] ** 2 + smoothed.smoothed_state_disturbance_cov[0, 0, :-1]
    variances = np.array([np.nanmean(common), np.nanmean(own), trend.mean()])
    if not model.form.order:
        return np.maximum(variances, FLOOR)
    block = model.blocks["cycle"]
    moments = spread[block, block] + states[block, None] * states[None, block]
    variance, phi = _cycle(moments, params[model.variances :])
    return np.r_[np.maximum([*variances, variance], FLOOR), phi]


def _cycle(moments: Array, phi: Array) -> tuple[float, Array]:
    """Least squares, but for the stationary start, whose density also depends on phi and needs a short search."""
    size, first, later = len(moments), moments[..., 0], moments[..., 1:].sum(axis=-1)
    terms = size + moments.shape[-1] - 1

    def profile(point: Array) -> tuple[float, float]:
        lags = constrain_stationary_univariate(point)
        start = solve_discrete_lyapunov(np.r_[[[*lags, 0]], np.eye(size - 1, size)], np.diag(np.eye(size)[0]))
        filtered = np.r_[1, -lags]
        variance = (np.trace(np.linalg.solve(start, first)) + filtered @ later @ filtered) / terms
        return terms * np.log(variance) + np.linalg.slogdet(start)[1], variance

    bounds = [(-LARGEST_LAG, LARGEST_LAG)] * len(phi)
    best = minimize(lambda x: profile(x)[0], unconstrain_stationary_univariate(phi), bounds=bounds).x
    return profile(best)[1], constrain_stationary_univariate(best)


def _climb(model: Structural, params: Array, iterations: int) -> Fit:
    """EM creeps where a variance is near zero, so two steps are extrapolated, and kept only if that gains more."""
    height = model.loglike(params)
    for _ in range(iterations):
        once = step(model, params)
        twice = step(model, once)
        a, b, c = (model.untransform_params(one) for one in (params, once, twice))
        reach = np.linalg.norm(b - a) / (np.linalg.norm(c - 2 * b + a) + 1e-300)
        params, before, height = twice, height, model.loglike(twice)
        for length in (length for length in reach / 4.0 ** np.arange(4) if length > 1):
            far = a + 2 * length * (b - a) + length**2 * (c - 2 * b + a)
            far[model.variances :] = far[model.variances :].clip(-LARGEST_LAG, LARGEST_LAG)
            if (reached := model.loglike(leap := step(model, model.transform_params(far)))) > height:
                params, height = leap, reached
                break
        if height - before < GAIN:
            return Fit(model, params, True)
    return Fit(model, params, False)
