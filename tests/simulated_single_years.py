"""A simulated population by single year of age, projected apart from the package. It is no real place's."""

import numpy as np
import pandas as pd
from scipy.integrate import quad
from scipy.special import expit, logit

from support import SEXES, grid

START, OPEN_AGE = 1980, 80
AGES = np.arange(OPEN_AGE + 1)
MOTHERS = np.arange(15, 50)
SDS = {"fertility": 0.05, "survival": 0.05, "migration": 0.002, "population": 0.03, "srb": 0.01}


def survivors(age, level=1.0):
    """l(x) under Siler's law, with a second falling term for the newborn. `level` multiplies the hazard."""
    young = 0.025 * -np.expm1(-12 * age) + 0.025 * -np.expm1(-0.8 * age)
    return np.exp(-level * (young + 5e-4 * age + 4e-5 / 0.095 * np.expm1(0.095 * age)))


def lived(first, last, level=1.0):
    return quad(survivors, first, last, args=(level,))[0]


def survival(level=1.0):
    """Annual proportions: of births, into each age up to the open one, and of staying in the open group."""
    years = np.array([1, *(lived(age, age + 1, level) for age in AGES)])
    return np.append(years[1:] / years[:-1], lived(OPEN_AGE + 1, 130, level) / lived(OPEN_AGE, 130, level))


def fertility(tfr, ages=MOTHERS):
    shape = (ages + 0.5 - 14) ** 3.5 * np.exp(-(ages + 0.5 - 14) / 3.2)
    return tfr * shape / shape.sum()


def advance(n, f, s, g, srb, width=1):
    half = g * n / 2
    exposed = n + half
    births = ((f[:-1] + f[1:] * s[0, 1:-1]) * exposed[0, :-1]).sum() * width / 2
    after = np.column_stack([births * np.array([1, srb]) / (1 + srb), exposed[:, :-1]]) * s[:, :-1] + half
    after[:, -1] += s[:, -1] * exposed[:, -1]
    return after


def draw(years: int, seed: int) -> tuple[dict[str, pd.DataFrame], dict[str, np.ndarray]]:
    """The simulated tables, and the true population and TFR, which lie around them with the errors of `SDS`."""
    random, time = np.random.default_rng(seed), np.arange(years)
    f = np.array([fertility(2.3 + 2.7 * np.exp(-t / 25)) for t in time])
    s = np.array([[survival(level * np.exp(-0.015 * t)) for level in (1.0, 1.25)] for t in time])
    g = np.tile(np.outer([-0.002, -0.005], np.exp(-(((AGES - 27) / 9) ** 2))), (years, 1, 1))
    srb = np.full(years, 1.05)

    def errors(name, like):
        return random.normal(0, SDS[name], np.shape(like))

    true_f = np.zeros((years, len(AGES)))
    true_f[:, MOTHERS] = f * np.exp(errors("fertility", f))
    true_s, true_g = expit(logit(s) + errors("survival", s)), g + errors("migration", g)
    true_srb = srb * np.exp(errors("srb", srb))
    baseline = np.array([[1e5], [1.05e5]]) * s[0, :, :-1].cumprod(axis=-1) * np.exp(-0.025 * AGES)
    baseline[:, -1] /= 1 - s[0, :, -1] * np.exp(-0.025)
    n = [baseline]
    for t in time:
        n.append(advance(n[t], true_f[t], true_s[t], true_g[t], true_srb[t]))
    taken = np.array(sorted({*range(0, years, 10), years}))
    counted = np.array(n)[taken]
    counted = (counted * np.exp(errors("population", counted))).round()
    given = {
        "population": grid(counted.ravel(), "count", year=START + taken, sex=SEXES, age=AGES),
        "fertility": grid(f.ravel(), "rate", year=START + time, age=MOTHERS),
        "survival": grid(s.ravel(), "proportion", year=START + time, sex=SEXES, age=range(OPEN_AGE + 2)),
        "migration": grid(g.ravel(), "proportion", year=START + time, sex=SEXES, age=AGES),
        "srb": grid(srb, "ratio", year=START + time),
    }
    return given, {"population": np.array(n), "tfr": true_f.sum(axis=1)}


def tables(years: int, seed: int) -> dict[str, pd.DataFrame]:
    """Simulated tables for `reconstruct(**tables, step=1)`, with a noisy census every ten years and at the end."""
    return draw(years, seed)[0]
