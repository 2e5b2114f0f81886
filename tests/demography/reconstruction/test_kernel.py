import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import logit

from demography.projection import project_counts
from demography.reconstruction.model import build_model
from demography.reconstruction.space import Space
from demography.tables import tidy_all
from support import AGES, PERIODS, SEXES, grid, with_censuses


@pytest.fixture(params=["women", "both sexes with migration and a partial, dated census"])
def model(request):
    if request.param == "women":
        return build_model(tidy_all(with_censuses(["female"]), []), None, None, [])
    tables = with_censuses(migration=grid(0.02, "proportion", year=PERIODS, sex=SEXES, age=AGES))
    rows = [("both", "total", 1.5e6), ("male", "10-19", 1.7e5), ("female", "40+", 1.4e5)]
    partial = pd.DataFrame(rows, columns=["sex", "age", "count"]).assign(year=2007, date="2007-03-10")
    tables["population"] = pd.concat([tables["population"], partial])
    return build_model(tidy_all(tables, []), None, None, [])


def somewhere(space, seed):
    random = np.random.default_rng(seed)
    return space.position(random.normal(size=len(space.centre)), random.uniform(-4, -2, len(space.alpha)))


def plain_density(model, space, position):
    """The model as it is written on paper, from SciPy's densities and the NumPy projection."""

    def parameters(position):
        baseline, components, variances = space.unpack(position)
        values = {**vars(components), "population": baseline}
        scales = {name: {"survival": logit, "migration": np.asarray}.get(name, np.log) for name in variances}
        errors = {
            name: scale(values[name][space.free[name]]) - scale(space.initial[name][space.free[name]])
            for name, scale in scales.items()
        }
        return errors, variances

    errors, variances = parameters(position)
    density = sum(stats.norm.logpdf(errors[name], scale=variances[name] ** 0.5).sum() for name in errors)
    density += stats.invgamma.logpdf(list(variances.values()), space.alpha, scale=space.beta).sum()
    counts = project_counts(*space.unpack(position)[:2])
    misses = [np.log(one.count.value / one.expected(counts)) for one in model.observations]
    density += stats.norm.logpdf(misses, scale=variances["population"] ** 0.5).sum()
    # The Jacobian is triangular: each error is proportional to its own coordinate, and a variance is exp(2 x).
    scales = np.concatenate(list(errors.values())) / position[: len(space.centre)]
    return density + np.log(scales).sum() + np.log(list(variances.values())).sum()


def test_the_density_is_the_models_up_to_a_constant(model):
    space = Space(model)
    gaps = [space.log_density(x)[0] - plain_density(model, space, x) for x in (somewhere(space, i) for i in range(5))]
    np.testing.assert_allclose(gaps, gaps[0], atol=1e-6, rtol=0)


@pytest.mark.parametrize("seed", range(3))
def test_the_gradient_matches_finite_differences(model, seed):
    space = Space(model)
    x = somewhere(space, seed)
    central = [(space.log_density(x + h)[0] - space.log_density(x - h)[0]) / 2e-6 for h in 1e-6 * np.eye(space.size)]
    np.testing.assert_allclose(space.log_density(x)[1], central, rtol=1e-5, atol=1e-4)


def test_a_negative_count_has_no_density():
    tables = with_censuses(migration=grid(0.0, "proportion", year=PERIODS, sex=SEXES, age=AGES))
    space = Space(build_model(tidy_all(tables, []), None, None, []))
    standardised = np.repeat([-30.0 * (name == "migration") for name in space.estimated], space.members)
    assert space.log_density(space.position(standardised, np.full(5, -2.0)))[0] == -np.inf
