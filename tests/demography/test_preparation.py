import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from demography.preparation import fertility_by_period, survival_by_period, to_mid_year
from support import grid, refused


def surveys(tfr_by_year):
    return grid(lambda t: t["year"].map(tfr_by_year) / 35, "rate", year=tfr_by_year, age=range(15, 50, 5))


def tfr(table):
    return (5 * table.groupby("year")["rate"].sum()).tolist()


def test_censuses_of_an_exponential_population_move_onto_its_curve():
    def size(time):
        return 1e6 * np.exp(0.02 * (time - 2000))

    dated = {"year": [2000, 2011], "date": ["2000-10-01", "2011-04-01"], "count": size(np.array([2000.75, 2011.25]))}
    moved = to_mid_year(pd.DataFrame(dated).assign(sex="both", age="total"), years={2011: 2010})
    assert moved["year"].tolist() == [2000, 2010]
    np.testing.assert_allclose(moved["count"], size(np.array([2000.5, 2010.5])))


def test_one_census_gives_no_growth_rate():
    with refused("no_growth_rate"):
        to_mid_year(pd.DataFrame([{"year": 2000, "date": "2000-01-01", "sex": "both", "age": "total", "count": 5}]))


def test_a_straight_fall_gives_mid_period_values_and_stops_at_the_last_survey():
    falling = surveys({year: 5 - 0.1 * (year - 1990) for year in (1990, 1993, 1999, 2000)})
    assert tfr(fertility_by_period(falling, [1990, 1995, 2000, 2030])) == pytest.approx([4.75, 4.25, 4, 4])


def test_a_survey_with_only_a_total_takes_the_nearest_age_pattern():
    table = pd.concat([surveys({2000: 4}), pd.DataFrame([{"year": 2005, "age": "total", "rate": 2.1}])])
    np.testing.assert_allclose(fertility_by_period(table, [2005])["rate"], 0.06)


@given(st.dictionaries(st.integers(1980, 2020), st.floats(1, 8), min_size=1, max_size=6))
def test_the_spline_never_leaves_the_range_of_the_surveys(observed):
    values = tfr(fertility_by_period(surveys(observed), range(1970, 2035, 5)))
    assert min(observed.values()) - 1e-9 <= min(values) <= max(values) <= max(observed.values()) + 1e-9


def test_a_hazard_that_halves_in_ten_years_is_interpolated_on_that_curve():
    mortality = grid(lambda t: 0.02 * 0.5 ** ((t["year"] - 2000) / 10), "rate", year=[2000, 2010], age=range(101))
    survival = survival_by_period(mortality, [2000, 2005], open_age=50).query("age == 30")
    np.testing.assert_allclose(survival["proportion"], np.exp(-0.1 * 0.5 ** np.array([0.25, 0.75])), rtol=1e-5)
