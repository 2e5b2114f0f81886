"""Maximum likelihood, from several starts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtri

from demography.messages import Catalogue, InputError, Message
from demography.nowcast.series import Array, Estimate, Series
from demography.nowcast.state_space import Form, Structural

say = Catalogue(__file__)

STARTS = (  # in units of the variance of the final figures' changes: the cycle, the noise or the trend explains most
    {"common": 0.2, "trend": 0.001, "cycle": 0.4, "phi": 0.6},
    {"common": 0.45, "trend": 0.0001, "cycle": 0.02, "phi": -0.3},
    {"common": 0.1, "trend": 0.3, "cycle": 0.1, "phi": 0.2},
)
ITERATIONS = 300
LARGEST_LAG = 10  # unconstrained; keeps a partial autocorrelation under 0.995, where the cycle would be a second trend
FLAT = 0.01  # a gain in log-likelihood too small to matter


@dataclass(frozen=True, eq=False)
class Fit:
    model: Structural
    params: Array
    converged: bool

    def estimate(self) -> Estimate:
        mean, variance = self.model.final_figures(self.params)
        return Estimate(self.model.measure, mean, ndtri(0.975) * np.sqrt(variance))

    def applied_to(self, series: Series) -> "Fit":
        """The same parameters, with other data."""
        return replace(self, model=Structural(series, self.model.form, like=self.model))

    def notes(self) -> list[Message]:
        return [] if self.converged else [say("not_converged")]


def maximise(model: Structural, starts: Sequence[Array], iterations: int = ITERATIONS, tolerance: float = 1e-9) -> Fit:
    """The best of the maxima reached from `starts`. A search that stalls has converged if a new one gains nothing."""
    bounds = [(None, None)] * model.variances + [(-LARGEST_LAG, LARGEST_LAG)] * (len(starts[0]) - model.variances)
    # The variances differ by orders of magnitude, and the search is far quicker in units of their usual sizes.
    units = np.r_[np.sqrt(model.start_params[: model.variances]), [1] * (len(bounds) - model.variances)]

    def cost(point: Array) -> float:
        try:
            value = -model.loglike(point * units, transformed=False) / model.nobs
        except np.linalg.LinAlgError:
            return 1e10
        return value if np.isfinite(value) else 1e10

    options = {
        "method": "L-BFGS-B",
        "bounds": bounds,
        "options": {"maxiter": iterations, "ftol": tolerance, "eps": 1e-6},
    }
    best = min(
        (minimize(cost, model.untransform_params(one) / units, **options) for one in starts), key=lambda r: r.fun
    )
    if best.fun >= 1e10:
        raise InputError(say("no_likelihood"))
    if not (converged := bool(best.success)):
        again = minimize(cost, best.x, **options)
        best, converged = again, bool(again.success or (best.fun - again.fun) * model.nobs < FLAT)
    return Fit(model, model.transform_params(best.x * units), converged)


def fit(series: Series, form: Form, iterations: int = ITERATIONS) -> Fit:
    """One start is the best fit with no cycle, so that the larger model cannot come out worse than the smaller."""
    model = Structural(series, form)
    starts = [model.start(**start) for start in STARTS]
    if form.order:
        smaller = fit(series, replace(form, order=0), iterations)
        known = dict(zip(smaller.model.param_names, smaller.params, strict=True)) | {"var_ar": 1e-7}
        starts.append(np.array([known.get(name, 0) for name in model.param_names]))
    return maximise(model, starts, iterations)
