import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from demography import datasets
from demography.life_table import life_table
from support import keys, refused

ABRIDGED = [0, 1, *range(5, 90, 5)]


def rates(ages, rate=0.02):
    return pd.DataFrame({"age": ages, "rate": rate})


@pytest.mark.reference
@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("austria-1992-male", ["nMx", "nax"]),
        ("austria-1992-male", ["deaths", "exposure", "nax"]),
        ("un-1982-male", ["nMx"]),
    ],
)
def test_published_life_tables(reference, name, columns):
    published = pd.read_csv(reference / "life-tables" / f"{name}.csv").rename(columns={"population": "exposure"})
    table = life_table(published[["age", *columns]].assign(sex="male")).table
    np.testing.assert_allclose(table["ex"], published["expected_ex"], atol=0.005, rtol=0)


@pytest.mark.reference
def test_bundled_rates_give_the_life_expectancy_that_the_un_publishes(reference):
    published = pd.read_csv(reference / "arab-states" / "wpp2024-indicators.csv").set_index(["iso3", "year"])
    for code in ("EGY", "MAR", "QAT", "YEM"):
        for row in life_table(datasets.inputs(code)["mortality"].query("year >= 1990")).summary().itertuples():
            assert row.ex == pytest.approx(published.loc[(code, row.year), f"e0_{row.sex}"], abs=0.05)


@pytest.mark.parametrize("ages", [range(20, 101), range(20, 101, 5), [*range(20, 60, 10), *range(60, 101, 5)]])
def test_a_gompertz_law_from_age_20(ages):
    def alive(age):
        return np.exp(-5e-5 / 0.09 * np.expm1(0.09 * age))

    ends = [*ages[1:], 140]
    exact = [(alive(a) - alive(b)) / quad(alive, a, b)[0] for a, b in zip(ages, ends, strict=True)]
    table = life_table(rates(list(ages), exact)).table
    assert table["age"].tolist() == list(ages)
    assert table["ex"].iloc[0] == pytest.approx(quad(alive, 20, 140)[0] / alive(20), abs=0.01)


def test_a_group_with_no_deaths_loses_nobody():
    counts = pd.DataFrame({"age": ABRIDGED, "deaths": 20, "exposure": 1000})
    counts.loc[counts["age"].isin([10, 25]), "deaths"] = 0
    table = life_table(counts).table.set_index("age")
    assert table.loc[30, "lx"] == table.loc[25, "lx"]
    assert table.loc[25, "Lx"] == pytest.approx(5 * table.loc[25, "lx"])
    assert np.isfinite(table["ex"]).all()


@given(st.lists(st.floats(1e-5, 0.9), min_size=len(ABRIDGED), max_size=len(ABRIDGED)))
def test_any_rates_give_a_table_that_reproduces_them(mx):
    result = life_table(rates(ABRIDGED, mx))
    table = result.table
    assert table["qx"].between(0, 1).all()
    np.testing.assert_allclose(table["lx"] * table["qx"] / table["Lx"], mx, rtol=1e-9)


def test_survival_under_a_constant_hazard():
    survival = life_table(rates(list(range(101))).assign(ax=0.5)).survival(open_age=75)
    assert survival["age"].tolist() == list(range(0, 85, 5))
    np.testing.assert_allclose(survival["proportion"][2:], np.exp(-0.1), rtol=1e-5)
    assert survival["proportion"][0] == pytest.approx((1 - np.exp(-0.1)) / 0.1, rel=1e-4)


@pytest.mark.parametrize(
    ("table", "key"),
    [
        (rates(["0", "1-4", "10-14", "15+"]), "age_gap"),
        (rates(["0", "1-4", "3-9", "10+"]), "age_overlap"),
        (rates(["0", "1-4", "5-9"]), "no_open_group"),
        (rates([0, 3, 10, 20]), "odd_first_group"),
        (rates([0, 1, 5], [30, 2, 1]), "death_rate_too_high"),
        (rates([0, 1, 5], [0.1, 0.1, 0]), "no_deaths_in_open_group"),
        (rates([0, 1, 5]).assign(ax=[2, 2, 2]), "bad_ax"),
    ],
)
def test_tables_that_cannot_be_used(table, key):
    with refused(key, table="mortality"):
        life_table(table)


def test_doubtful_tables_carry_warnings():
    assert "infants_not_apart" in keys(life_table(rates([0, 5, 10])).warnings)
    assert "open_group_lives_long" in keys(life_table(rates([0, 1, 5], 0.001)).warnings)
    assert "rate_disagrees" in keys(life_table(rates([0, 1, 5]).assign(deaths=5, exposure=100)).warnings)
