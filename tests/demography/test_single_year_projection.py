import numpy as np
import pandas as pd
import pytest

import simulated_single_years as single
from demography import datasets
from demography.projection import project
from simulated_single_years import AGES, MOTHERS, START
from support import SEXES, grid, keys, refused, simulated


@pytest.fixture(scope="module")
def tables():
    return single.tables(6, seed=0)


def women(counts):
    return {
        "population": grid(counts, "count", year=[2000], sex=["female"], age=AGES),
        "fertility": grid(single.fertility(3), "rate", year=[2000], age=MOTHERS),
        "survival": grid(single.survival(), "proportion", year=[2000], sex=["female"], age=range(82)),
    }


def leslie():
    s, f = single.survival(), np.zeros(82)
    f[MOTHERS] = single.fertility(3) / 2.05
    matrix = np.diag(s[1:-1], k=-1)
    matrix[-1, -1] = s[-1]
    matrix[0] = s[0] * (f[:-1] + f[1:] * s[1:]) / 2
    return matrix


def test_it_is_the_power_of_a_leslie_matrix():
    counts = np.random.default_rng(0).uniform(500, 1500, len(AGES))
    result = project(**women(counts), until=2023, step=1)
    for years in (1, 7, 23):
        np.testing.assert_allclose(result.at(2000 + years)["count"], np.linalg.matrix_power(leslie(), years) @ counts)
    assert {note.values["years"][0] for note in result.notes if note.key == "periods_held"} == {"2001-2022"}


def test_growth_settles_at_lotkas_rate():
    from scipy.optimize import brentq

    daughters = single.fertility(3) / 2.05 * [single.lived(age, age + 1) for age in MOTHERS]
    rate = brentq(lambda r: daughters @ np.exp(-r * (MOTHERS + 0.5)) - 1, -0.1, 0.1)
    totals = project(**women(1000.0), until=2400, step=1).summary()["count"]
    assert np.log(totals.iloc[-1] / totals.iloc[-2]) == pytest.approx(rate, rel=1e-3)


def test_two_sexes_with_migration_follow_the_equations(tables):
    result = project(**tables, step=1)
    n = tables["population"].query("year == @START")["count"].to_numpy().reshape(2, -1)
    s, g = (tables[name]["proportion"].to_numpy().reshape(6, 2, -1) for name in ("survival", "migration"))
    f = np.zeros((6, len(AGES)))
    f[:, MOTHERS] = tables["fertility"]["rate"].to_numpy().reshape(6, -1)
    for year in range(6):
        n = single.advance(n, f[year], s[year], g[year], 1.05)
    assert result.table["year"].max() == START + 6
    np.testing.assert_allclose(result.at(START + 6)["count"], n.ravel())
    assert keys(result.notes) == {"starts_from", "annual_steps"}


def test_one_year_and_five_year_steps_agree_on_the_same_rates():
    egypt = datasets.inputs("EGY")
    rates = {name: datasets.un_estimates("EGY", name).query("year == 1990") for name in ("fertility", "mortality")}
    five, one = (project(egypt["shape"], **rates, start=1990, until=2020, open_age=80, step=step) for step in (5, 1))
    pooled = one.table.groupby(["year", "sex", one.table["age"] // 5])["count"].sum()
    np.testing.assert_allclose(pooled[1990], five.at(1990)["count"])
    gaps = np.abs(pooled[2020].to_numpy() / five.at(2020)["count"] - 1)
    # Five-year survival takes each group to be stationary inside, which matters most where mortality is steep.
    assert (gaps < np.where(five.at(2020)["age"] < 70, 0.01, 0.02)).all()
    assert pooled[2020].sum() == pytest.approx(five.at(2020)["count"].sum(), rel=0.002)
    assert {"population_graduated", "fertility_graduated", "mortality_graduated"} <= keys(one.notes)
    assert not any("graduated" in key for key in keys(five.notes))


def test_five_year_periods_stay_five_year_periods():
    given = women(1000.0)
    given["fertility"] = grid(np.append(single.fertility(3), np.zeros(35)), "rate", year=[2000, 2005], age=MOTHERS)
    result = project(**given, step=1)
    infants = result.table.query("age == 0 and year > 2000")["count"]
    assert list(infants > 0) == [True] * 5 + [False] * 5
    assert "five_year_periods" in keys(result.notes)


def test_surveys_are_interpolated_to_the_middle_of_each_year():
    def infants(fertility):
        return project(**women(1000.0) | {"fertility": fertility}, until=2001, step=1).at(2001)["count"][0]

    surveys = grid(np.append(single.fertility(4), single.fertility(2)), "rate", year=[1999, 2002], age=MOTHERS)
    assert infants(surveys) == pytest.approx((leslie() @ np.full(81, 1000))[0])


def test_the_open_age_may_be_any_age():
    given = women(1000.0) | {"survival": None, "mortality": pd.DataFrame({"age": range(101), "rate": 0.02})}
    baseline = project(**given, open_age=73, step=1).at(2000)
    assert tuple(baseline.iloc[-1][["age", "count"]]) == (73, 8000)


@pytest.mark.parametrize("step", [0, 2, 10, -1, 1.0, True, "1", None])
def test_other_steps_are_refused(step):
    with refused("bad_step"):
        project(**simulated(), step=step)


def test_proportions_are_never_read_in_the_other_step(tables):
    five = simulated() | {"migration": grid(0.01, "proportion", year=[2000], sex=SEXES, age=range(0, 65, 5))}
    with refused("five_year_survival", table="survival"):
        project(**five, step=1)
    with refused("five_year_migration", table="migration"):
        project(**tables | {"migration": five["migration"]}, step=1)
    with refused("annual_survival", table="survival"):
        project(**tables)
    with refused("annual_migration", table="migration"):
        project(**five | {"migration": tables["migration"]})
    with refused("missing_years", table="migration"):
        project(**tables | {"migration": tables["migration"].query("year % 5 == 0")}, step=1)
    yearly = grid(0.01, "proportion", year=range(2000, 2010), sex=SEXES, age=range(0, 65, 5))
    assert "periods_overlap" in keys(project(**five | {"migration": yearly}).warnings)


def test_missing_ages_are_refused(tables):
    with refused("single_survival_ages"):
        project(**tables | {"survival": tables["survival"].query("age < 81")}, step=1)
    with refused("baseline_incomplete"):
        project(**tables | {"population": tables["population"].query("age % 10 == 0")}, step=1)


def test_heaping_is_measured_and_warned_of():
    result = project(**women(np.where(AGES % 5, 1000, 2000)), step=1)
    assert [note.values["index"] for note in result.warnings] == [pytest.approx(500 * 2 / 6)]


@pytest.mark.reference
def test_heaping_is_the_published_index(reference):
    counts = pd.read_csv(reference / "age-quality" / "single-ages.csv")["males"][: len(AGES)]
    expected = pd.read_csv(reference / "age-quality" / "single-ages-expected.csv").query("index == 'whipple'").iloc[0]
    (warning,) = project(**women(counts), step=1).warnings
    assert warning.values["index"] / 100 == pytest.approx(expected["expected"], abs=expected["abs_tol"])
