import numpy as np
import pandas as pd
import pytest
from scipy import stats

from demography.reconstruction import reconstruct
from support import AGES, PERIODS, SEXES, firm_priors, grid, keys, refused, simulated, with_censuses

QUICK = {"draws": 20, "tune": 20, "chains": 2}


def test_censuses_correct_fertility_that_starts_too_low():
    tables = with_censuses()
    true_tfr = 5 * tables["fertility"].query("year == 2000")["rate"].sum()
    low = tables["fertility"].assign(rate=0.85 * tables["fertility"]["rate"])
    priors = firm_priors(0.01).assign(beta=lambda t: np.where(t["quantity"] == "fertility", 20 * 0.2**2, t["beta"]))
    tfr = reconstruct(**{**tables, "fertility": low}, priors=priors).select("tfr")
    assert (tfr["initial"] < tfr["lower"]).all()
    assert ((tfr["lower"] < true_tfr) & (true_tfr < tfr["upper"])).all()


def test_all_five_variances_and_the_prior_in_closed_form():
    tables = with_censuses(migration=grid(0.01, "proportion", year=PERIODS, sex=SEXES, age=AGES))
    result = reconstruct(**tables, priors=firm_priors(), draws=200)
    assert result.table["quantity"].str.startswith("variance").sum() == 5
    half_width = 0.03 * stats.t.ppf(0.975, 40)
    migration = result.select("migration")
    assert (migration["prior_upper"] - 0.01).mean() == pytest.approx(half_width, rel=0.05)
    assert np.log(result.select("srb")["prior_lower"] / 1.05).mean() == pytest.approx(-half_width, rel=0.1)


def test_women_alone_have_no_sex_ratio_and_no_migration_to_estimate():
    result = reconstruct(**with_censuses(), women_only=True, **QUICK)
    assert set(result.table["sex"].dropna()) == {"female"}
    assert not {"srb", "migration", "variance_srb", "variance_migration"} & set(result.table["quantity"])


def test_a_dated_total_is_compared_with_the_population_of_its_day():
    tables = with_censuses()
    totals = tables["population"].groupby("year")["count"].sum()
    census = pd.DataFrame([{"year": 2008, "date": "2008-01-01", "sex": "both", "age": "total", "count": 1.5e6}])
    tables["population"] = pd.concat([simulated()["population"], census])
    compared = reconstruct(**tables, **QUICK).censuses.iloc[-1]
    assert compared["initial"] == pytest.approx(np.sqrt(totals[2005] * totals[2010]))


def test_a_baseline_with_no_detail_needs_a_shape_and_keeps_its_total():
    tables = with_censuses()
    total = pd.DataFrame([{"year": 2000, "sex": "both", "age": "total", "count": 1.2e6}])
    tables["population"] = pd.concat([total, tables["population"].query("year > 2000")])
    with refused("baseline_needs_shape"):
        reconstruct(**tables)
    shape = simulated()["population"]
    baseline = reconstruct(**tables, shape=shape, **QUICK).select("population").query("year == 2000")
    np.testing.assert_allclose(baseline["initial"], 1.2e6 * shape["count"] / shape["count"].sum())


def test_the_seed_and_not_the_row_order_decides_the_result():
    tables = with_censuses()
    shuffled = {name: table.sample(frac=1, random_state=0) for name, table in tables.items()}
    first = reconstruct(**tables, seed=3, **QUICK).table
    pd.testing.assert_frame_equal(reconstruct(**shuffled, seed=3, **QUICK).table, first, check_exact=True)
    assert not reconstruct(**tables, seed=4, **QUICK).table.equals(first)


def test_a_short_run_says_that_it_has_not_converged_and_reports_progress():
    calls = []
    result = reconstruct(**with_censuses(), progress=lambda *call: calls.append(call), **QUICK)
    assert not result.diagnostics.converged
    assert "not_converged" in keys(result.warnings)
    assert "has not converged" in repr(result)
    assert calls == sorted(set(calls)) and calls[0] == (0, 80) and calls[-1] == (80, 80)


def test_a_census_in_other_units_is_a_warning():
    tables = with_censuses()
    tables["population"].loc[lambda t: t["year"] == 2010, "count"] /= 1000
    warnings = reconstruct(**tables, **QUICK).warnings
    assert [note.place["year"] for note in warnings if note.key == "census_far"] == [2010]


def test_what_cannot_be_reconstructed():
    with refused("one_census"):
        reconstruct(**simulated())
    with refused("bad_setting"):
        reconstruct(**with_censuses(), chains=1)
    with refused("prior_twice"):
        reconstruct(**with_censuses(), priors=firm_priors().assign(relative_error=0.1))
