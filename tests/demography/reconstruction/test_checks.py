import numpy as np
import pandas as pd
import pytest
from scipy import stats

from demography.reconstruction import hold_out, reconstruct
from simulated_populations import ranks
from support import firm_priors, refused, with_censuses

SHORT = {"draws": 300, "tune": 200, "chains": 2, "priors": firm_priors()}


@pytest.mark.parametrize(("partial", "width"), [(False, 5), (True, 5), (True, 1)])
def test_the_truth_has_uniform_ranks_in_populations_drawn_from_the_prior(partial, width):
    runs = [ranks(seed, partial, width, draws=150, tune=150, chains=1)[0] for seed in range(25)]
    for name in runs[0]:
        places = np.array([run[name] for run in runs])
        assert stats.kstest(places[:, -1], "uniform").pvalue > 0.001
    assert 0.9 < (np.abs(np.array([run["population"] for run in runs]) - 0.5) < 0.475).mean() < 0.99


def test_the_last_census_has_no_say_in_its_prediction():
    tables = with_censuses()
    exact = hold_out(**tables, **SHORT)
    tables["population"].loc[lambda t: t["year"] == 2010, "count"] *= 1.25
    raised = hold_out(**tables, **SHORT)
    pd.testing.assert_frame_equal(exact.table.drop(columns="count"), raised.table.drop(columns="count"))
    np.testing.assert_allclose(exact.table["initial"], exact.table["count"])
    assert (exact.summary()["covered"][0], raised.summary()["covered"][0]) == (1, 0)
    assert raised.summary()["mean_abs_pct_error"].tolist() == pytest.approx([20, 20], abs=0.5)
    # A count's own error, of sd 0.02 to 0.03, is in the interval, beside its cohort's.
    assert (np.log(exact.table["upper"] / exact.table["lower"]) > 2 * 1.96 * 0.02).all()


def test_two_censuses_are_too_few_to_leave_one_out():
    tables = with_censuses()
    with refused("three_censuses"):
        hold_out(**tables | {"population": tables["population"].query("year < 2010")})


@pytest.mark.parametrize("women_only", [False, True])
def test_residuals_find_a_miscounted_cell_and_name_its_cohort(women_only):
    tables = with_censuses()
    tables["population"].loc[lambda t: t.eval("year == 2010 and sex == 'female' and age == 30"), "count"] *= 0.8
    found = reconstruct(**tables, women_only=women_only, **SHORT).residuals()
    assert len(found) == 2 * 13 * (1 if women_only else 2)
    worst = found.loc[found["standardised"].abs().idxmax()]
    assert worst[["year", "sex", "ages", "cohort"]].tolist() == [2010, "female", "30-34", 1980]
    assert -0.2 < worst["difference"] < -0.1 and worst["standardised"] < -3
    assert found.loc[found["ages"] == "60+", "cohort"].isna().all()
