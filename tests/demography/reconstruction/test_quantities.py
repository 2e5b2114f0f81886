import numpy as np
import pandas as pd
import pytest

from demography import datasets
from demography.life_table import life_table
from demography.reconstruction.quantities import death_rates, life_expectancy, under_five_mortality


def test_a_constant_hazard_comes_back_exactly():
    survival = np.array([(1 - np.exp(-0.1)) / 0.1, *[np.exp(-0.1)] * 16])
    assert life_expectancy(survival) == pytest.approx(50)
    np.testing.assert_allclose(death_rates(survival), 0.02, rtol=0.01)
    np.testing.assert_allclose(death_rates(survival)[1:], 0.02)


def test_a_gompertz_schedule_comes_back():
    ages = np.arange(0, 105, 5)
    rates = pd.DataFrame({"age": ages, "rate": 5e-5 * np.exp(0.09 * ages), "ax": 2.5})
    survival = life_table(rates).survival(open_age=75)["proportion"].to_numpy()
    np.testing.assert_allclose(death_rates(survival)[2:-1], rates["rate"][2:15], rtol=0.03)


@pytest.mark.parametrize("country", ["EGY", "QAT", "YEM"])
@pytest.mark.parametrize("year", [1980, 2020])
def test_indicators_from_survival_are_close_to_those_of_the_life_table(country, year):
    result = life_table(datasets.un_estimates(country, "mortality").query("year == @year and sex == 'female'"))
    table, survival = result.table.set_index("age"), result.survival(open_age=75)["proportion"].to_numpy()
    assert life_expectancy(survival) == pytest.approx(table.loc[0, "ex"])
    assert under_five_mortality(survival) == pytest.approx(1 - table.loc[5, "lx"] / 1e5, rel=0.05)
    assert death_rates(survival)[-1] == pytest.approx(1 / table.loc[75, "ex"], rel=0.05)
