"""Simulated provisional and final figures."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

TRUTH = {"var_common": 9.0, "var_provisional": 24.0, "var_trend": 0.05, "var_ar": 30.0, "phi1": 0.9, "phi2": -0.5}


def labels(length, kind="M"):
    if kind == "W":
        return pd.date_range("2019-01-03", periods=length, freq="7D").strftime("%G-W%V")
    return pd.period_range("1990", periods=length, freq=kind).strftime({"M": "%Y-%m", "Q": "%Y-Q%q"}[kind])


def from_the_paper(length, seed, **changes):
    """The paper's second model, with every final figure."""
    random, p = np.random.default_rng(seed), TRUTH | changes
    e1, e2, w, a = (random.normal(0, np.sqrt(p[name]), length + 50) for name in list(TRUTH)[:4])
    trend = w[50:].cumsum().cumsum()
    final = 500 + trend - trend.min() + lfilter([1], [1, -p["phi1"], -p["phi2"]], a)[50:] + e1[50:]
    return pd.DataFrame({"period": labels(length), "provisional": final + e2[50:], "final": final})


def registered_late(length, seed, kind="M", level=2000, complete=0.9):
    """Seasonal counts, of which a slowly changing share is registered in time."""
    random, time = np.random.default_rng(seed), np.arange(length)
    season = 0.12 * np.cos(2 * np.pi * time / {"M": 12, "W": 52.18, "Q": 4}[kind])
    final = random.poisson(level * np.exp(season + lfilter([1], [1, -0.6], random.normal(0, 0.03, length))))
    share = complete * np.exp(random.normal(0, 0.002, length).cumsum() + random.normal(0, 0.01, length))
    provisional = random.binomial(final, share) if share.max() < 1 else np.round(final * share)
    return pd.DataFrame({"period": labels(length, kind), "provisional": provisional, "final": final.astype(float)})


def hide(deaths, last):
    return deaths.assign(final=deaths["final"][:-last])
