"""Populations drawn from the reconstruction's prior, with a projection written apart from the package's."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from support import AGES, PERIODS, SEXES, grid, simulated

ALPHA = 3
SDS = {"fertility": 0.08, "survival": 0.15, "migration": 0.02, "population": 0.04, "srb": 0.02}
PRIORS = pd.DataFrame({"quantity": list(SDS), "alpha": ALPHA, "beta": [ALPHA * sd**2 for sd in SDS.values()]})
YEARS = [*PERIODS, 2010]


def step(n, f, s, g, srb):
    half = g * n / 2
    exposed = n + half
    births = 2.5 * ((f[:-1] + f[1:] * s[0, 1:-1]) * exposed[0, :-1]).sum()
    after = np.column_stack([births * np.array([1, srb]) / (1 + srb), exposed[:, :-1]]) * s[:, :-1] + half
    after[:, -1] += s[:, -1] * exposed[:, -1]
    return after


def draw(random, partial):
    """The tables that an analyst would have, and the true TFR, e0 and population.

    With `partial`, the second census gives each sex's total and the third gives three wide groups of both sexes.
    """
    tables = simulated() | {"migration": grid(0.0, "proportion", year=PERIODS, sex=SEXES, age=AGES), "priors": PRIORS}
    sd = {name: np.sqrt(ALPHA * scale**2 / random.gamma(ALPHA)) for name, scale in SDS.items()}

    def errors(name, *shape):
        return random.normal(0, sd[name], shape)

    f = np.zeros((2, len(AGES)))
    f[:, 3:10] = tables["fertility"]["rate"].to_numpy().reshape(2, 7) * np.exp(errors("fertility", 2, 7))
    s = logit(tables["survival"]["proportion"].to_numpy().reshape(2, 2, -1))
    s = expit(s + errors("survival", *s.shape))
    g, srb = errors("migration", 2, 2, len(AGES)), 1.05 * np.exp(errors("srb", 2))
    n = [tables["population"]["count"].to_numpy().reshape(2, -1) * np.exp(errors("population", 2, len(AGES)))]
    for t in range(2):
        n.append(step(n[t], f[t], s[t], g[t], srb[t]))
    if partial:
        wide = [n[2][:, ages].sum() for ages in (slice(3), slice(3, 10), slice(10, None))]
        by_sex = grid(n[1].sum(axis=1), "count", year=[2005], sex=SEXES, age=["total"])
        later = pd.concat([by_sex, grid(wide, "count", year=[2010], sex=["both"], age=["0-14", "15-49", "50+"])])
    else:
        later = grid(np.ravel(n[1:]), "count", year=YEARS[1:], sex=SEXES, age=AGES)
    later["count"] *= np.exp(errors("population", len(later)))
    tables["population"] = pd.concat([tables["population"], later], ignore_index=True)
    lived = 5 * s[..., :-1].cumprod(axis=-1)
    e0 = lived.sum(axis=-1) + lived[..., -1] * s[..., -1] / (1 - s[..., -1])
    return tables, {"tfr": 5 * f.sum(axis=1), "e0": e0, "population": np.array(n)}


def ranks(seed, partial, **effort):
    """Each true value's place among its posterior draws, from 0 to 1, and the number of divergences."""
    from demography.reconstruction.fit import prepare
    from demography.reconstruction.quantities import derive
    from demography.reconstruction.sampling import Effort, sample_posterior
    from demography.reconstruction.space import Space

    tables, truth = draw(np.random.default_rng(seed), partial)
    space = Space(model := prepare(tables, None, None, False, False, []))
    chains = sample_posterior(space, Effort(**effort), seed)
    posterior = derive(model, *space.unpack(chains.parameters))
    places = {name: (posterior[name].values < value).mean(axis=(0, 1)).ravel() for name, value in truth.items()}
    return places, int(chains.diverging.sum())
