"""Every quantity that a reconstruction reports, from the inputs of a projection."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from demography.ages import STEP
from demography.components import Components
from demography.projection import project_counts
from demography.reconstruction.model import Model

Array = NDArray[np.float64]

# A saved file needs a name for each distinct axis; the table has only year, sex and age.
TABLE_COLUMN = {"period": "year", "total_sex": "sex", "mother_age": "age", "survival_age": "age"}


def derive(model: Model, baseline: Array, components: Components, variances: Mapping[str, Array]) -> xr.Dataset:
    """The quantities of each chain and draw. Inputs that the model fixes, and ages without births, are left out."""
    grid, survival = model.grid, components.survival
    fertile = model.initial.fertility.any(axis=0)
    population = project_counts(baseline, components)
    values = {
        "population": (("year", "sex", "age"), population),
        "total_population": (("year", "total_sex"), _totals(population)),
        "fertility": (("period", "mother_age"), components.fertility[..., fertile]),
        "survival": (("period", "sex", "survival_age"), survival),
        "migration": (("period", "sex", "age"), components.migration),
        "srb": (("period",), components.srb),
        "tfr": (("period",), STEP * components.fertility.sum(axis=-1)),
        "e0": (("period", "sex"), life_expectancy(survival)),
        "u5mr": (("period", "sex"), under_five_mortality(survival)),
        "mortality": (("period", "sex", "age"), death_rates(survival)),
        **{f"variance_{name}": ((), variance) for name, variance in variances.items()},
    }
    for fixed in {"migration", "srb"} - set(model.priors["quantity"]):
        del values[fixed]
    coords = {
        "chain": np.arange(baseline.shape[0]),
        "draw": np.arange(baseline.shape[1]),
        "year": grid.years,
        "period": grid.periods,
        "sex": list(grid.sexes),
        "total_sex": [*grid.sexes, "both"] if len(grid.sexes) > 1 else list(grid.sexes),
        "age": grid.ages,
        "mother_age": np.array(grid.ages)[fertile],
        "survival_age": [*grid.ages, grid.open_age + STEP],
    }
    return xr.Dataset({name: (("chain", "draw", *axes), value) for name, (axes, value) in values.items()}, coords)


def life_expectancy(survival: Array) -> Array:
    """e0 = sum of L + L(open) s(last) / (1 - s(last)), where L(a) = 5 s(0) ... s(a)."""
    lived, staying = STEP * survival[..., :-1].cumprod(axis=-1), survival[..., -1]
    return lived.sum(axis=-1) + lived[..., -1] * staying / (1 - staying)


def under_five_mortality(survival: Array) -> Array:
    """5q0 = 1 - l(5).

    s(0) s(5) is the share of births alive at about age 7.5. Going back half a step at the hazard of s(10) gives l(5).
    1 - s(0) alone is too low, since children aged 0-4 have not yet faced all five years.
    """
    return 1 - np.minimum(survival[..., 0] * survival[..., 1] / np.sqrt(survival[..., 2]), survival[..., 0])


def death_rates(survival: Array) -> Array:
    """Central death rates by five-year group.

    A survival proportion runs from the middle of one group to the middle of the next, so a group's rate is the
    geometric mean of the hazards into it and out of it. Ages 5-9 take only the hazard out, since the one in is mostly
    infants'. Ages 0-4 are 5q0 / L(0), and the open group is l / T.
    """
    hazard = -np.log(survival) / STEP
    closed = np.concatenate([hazard[..., 2:3], np.sqrt(hazard[..., 2:-2] * hazard[..., 3:-1])], axis=-1)
    children = under_five_mortality(survival) / (STEP * survival[..., 0])
    last = np.maximum(closed[..., -1], 1e-12)
    # With a constant rate m in the last closed group, l at its end is L m / (exp(5 m) - 1).
    oldest = last / np.expm1(STEP * last) * (1 - survival[..., -1]) / survival[..., -2]
    return np.concatenate([children[..., None], closed, oldest[..., None]], axis=-1)


def _totals(population: Array) -> Array:
    by_sex = population.sum(axis=-1)
    return by_sex if by_sex.shape[-1] == 1 else np.concatenate([by_sex, by_sex.sum(axis=-1, keepdims=True)], axis=-1)
