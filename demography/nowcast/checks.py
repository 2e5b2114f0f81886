"""Tests of a model's assumptions. A small p-value says that one fails."""

import numpy as np
import pandas as pd
from scipy.special import chdtrc, stdtr
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.stats.stattools import jarque_bera

from demography.nowcast.fitting import Fit
from demography.nowcast.series import Series

LAGS = 12


def bias(series: Series) -> tuple[float, float]:
    """Student's t for a mean revision of zero, and its p-value."""
    revisions = (series.final - series.provisional)[series.pairs]
    if not revisions.any():
        return 0, 1
    statistic = revisions.mean() * np.sqrt(len(revisions)) / max(revisions.std(ddof=1), 1e-9 * abs(revisions.mean()))
    return statistic, 2 * stdtr(len(revisions) - 1, -abs(statistic))


def residuals(series: Series, fit: Fit) -> pd.DataFrame:
    """Ljung and Box's and Jarque and Bera's tests of the one-step errors; the provisional ones are given the final."""
    filtered = fit.model.filter(fit.params, return_ssm=True)
    rows: list[tuple[object, ...]] = [("provisional", "mean_revision", *bias(series))]
    for i, name in enumerate(["final", "provisional"]):
        seen = ~np.isnan(fit.model.endog[:, i]) & (np.arange(fit.model.nobs) >= filtered.nobs_diffuse)
        errors = filtered.forecasts_error[i, seen] / np.sqrt(filtered.forecasts_error_cov[i, i, seen])
        if len(errors) >= 8 and errors.std() > 1e-6:
            lags = min(LAGS, len(errors) // 4)
            statistic = acorr_ljungbox(errors, [lags])["lb_stat"].item()
            rows += [
                (name, "ljung_box", statistic, chdtrc(lags, statistic)),
                (name, "jarque_bera", *jarque_bera(errors)[:2]),
            ]
    return pd.DataFrame(rows, columns=["series", "test", "statistic", "p_value"])
