"""The simple corrections that a model must beat. None can estimate a period that has no provisional figure."""

import warnings

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from demography.nowcast.series import Array, Estimate, Scale, Series

WINDOW = 12
NOISE_ORDERS = ((0, 0, 0), (1, 0, 0), (1, 0, 1), (0, 1, 1))


def provisional(series: Series) -> Estimate:
    """The provisional figure as it stands."""
    scale, revisions = _revisions(series)
    return Estimate(scale, scale.to(series.provisional), _margin(series, revisions))


def ratio(series: Series) -> Estimate:
    """The provisional figure times the median of the nearest twelve ratios of final to provisional."""
    scale, revisions = _revisions(series)
    size = min(WINDOW, len(revisions))
    medians = np.median(np.lib.stride_tricks.sliding_window_view(revisions, size), axis=1)
    window = (np.searchsorted(series.pairs, np.arange(len(series.final))) - size // 2).clip(0, len(medians) - 1)
    past = pd.Series(revisions).rolling(WINDOW, min_periods=1).median().shift(min(series.delay, size // 2))
    return Estimate(scale, scale.to(series.provisional) + medians[window], _margin(series, (revisions - past).dropna()))


def transfer(series: Series) -> Estimate:
    """Box and Jenkins: the final figure from this and the last provisional one, with the ARIMA noise of least AIC."""
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    centre, unit = np.nanmean(series.final), np.nanstd(series.final) or 1
    known = pd.Series((series.provisional - centre) / unit)
    filled = known.interpolate(limit_direction="both")
    inputs = np.column_stack([filled, filled.shift(fill_value=filled[0])])
    output = np.where(known.isna(), np.nan, (series.final - centre) / unit)
    first = int(series.pairs[0])
    fits = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about starting values, and about orders that AIC then rejects
        for order in NOISE_ORDERS:
            regressors = inputs if order[1] else np.column_stack([inputs, np.ones(len(inputs))])
            model = SARIMAX(output[first:], regressors[first:], order=order, loglikelihood_burn=1)
            fits.append(model.fit(disp=False, cov_type="none"))
        smoothed = min(fits, key=lambda one: np.nan_to_num(one.aic, nan=np.inf)).get_prediction(
            information_set="smoothed"
        )
        mean, error = (
            np.r_[[np.nan] * first, values] + 0 * known.to_numpy()
            for values in (smoothed.predicted_mean, smoothed.se_mean)
        )
    return Estimate(Scale(log=False), centre + unit * mean, ndtri(0.975) * unit * np.nan_to_num(error))


RIVALS = {"provisional": provisional, "ratio": ratio, "transfer": transfer}


def _revisions(series: Series) -> tuple[Scale, Array]:
    scale = Scale.of(series, log=True)
    return scale, (scale.to(series.final) - scale.to(series.provisional))[series.pairs]


def _margin(series: Series, errors: Array) -> Array:
    return np.full(len(series.final), stdtrit(len(errors), 0.975) * np.sqrt(np.mean(errors**2)))
