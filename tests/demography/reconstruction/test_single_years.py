import numpy as np
import pandas as pd
import pytest

import simulated_single_years as single
from demography import datasets
from demography.display import Language, pyramids, reconstruction_chart
from demography.life_table import life_table
from demography.projection import project, project_counts
from demography.reconstruction import Reconstruction, hold_out, reconstruct
from demography.reconstruction.fit import prepare
from demography.reconstruction.quantities import death_rates, life_expectancy, under_five_mortality
from simulated_single_years import START
from support import keys, refused

QUICK = {"draws": 30, "tune": 60, "chains": 2}


@pytest.fixture(scope="module")
def tables():
    return single.tables(3, seed=1)


@pytest.fixture(scope="module")
def result(tables):
    return reconstruct(**tables, step=1, **QUICK)


def model_of(tables, **changed):
    notes = []
    return prepare({**tables, **changed}, None, None, False, False, notes, 1), notes


def in_groups(population, year, width=5):
    ages = population["age"].where(population["year"] != year, population["age"] // width * width)
    return population.groupby(["year", "sex", ages])["count"].sum().reset_index()


@pytest.mark.parametrize("level", [0.15, 1, 3])
def test_indicators_are_those_of_the_law_of_mortality(level):
    survival, bounds = single.survival(level), np.append(single.AGES, 130)
    exact = -np.diff(single.survivors(bounds, level)) / np.vectorize(single.lived)(bounds[:-1], bounds[1:], level)
    assert life_expectancy(survival, 1) == pytest.approx(single.lived(0, 130, level))
    assert under_five_mortality(survival, 1) == pytest.approx(1 - single.survivors(5, level), rel=0.002)
    np.testing.assert_allclose(death_rates(survival, 1), exact, rtol=0.04)
    np.testing.assert_allclose(death_rates(survival, 1)[15:], exact[15:], rtol=0.005)


def test_a_constant_hazard_comes_back_exactly():
    np.testing.assert_allclose(death_rates(np.array([-np.expm1(-0.02) / 0.02, *[np.exp(-0.02)] * 81]), 1), 0.02)


def test_a_life_table_that_opens_with_the_population_does_not_spoil_the_last_closed_age():
    rates = np.append(5e-5 * np.exp(0.09 * np.arange(80)), 0.15)
    survival = life_table(pd.DataFrame({"age": range(81), "rate": rates})).survival(open_age=80, step=1)
    np.testing.assert_allclose(death_rates(survival["proportion"].to_numpy(), 1)[-3:], rates[-3:], rtol=0.005)


@pytest.mark.reference
def test_indicators_are_those_of_the_uns_life_tables(reference):
    published = pd.read_csv(reference / "downloads" / "wpp_lt_abridged_fixture.csv.gz")
    for _, rows in published.groupby(["Location", "Time", "Sex"]):
        table = rows.set_index("AgeGrpStart")
        rates = pd.DataFrame({"age": table.index, "rate": table["mx"], "ax": table["ax"]}).reset_index(drop=True)
        survival = life_table(rates).survival(open_age=90, step=1)["proportion"].to_numpy()
        lived = survival[:90].cumprod()
        np.testing.assert_allclose(1e5 * np.add.reduceat(lived, table.index[:19]), table["Lx"][:19], rtol=1e-4)
        assert life_expectancy(survival, 1) == pytest.approx(table.loc[0, "ex"], abs=0.005)
        # Nigeria's ax imply a peak of the hazard at age 5, which survival between whole years blurs.
        assert under_five_mortality(survival, 1) == pytest.approx(1 - table.loc[5, "lx"] / 1e5, rel=0.01)
        assert death_rates(survival, 1)[0] == pytest.approx(table.loc[0, "mx"], rel=0.01)
        assert death_rates(survival, 1)[-1] == pytest.approx(1 / table.loc[90, "ex"], rel=0.01)


def test_a_later_census_in_groups_is_sums_of_cells(tables):
    exact = project(**tables, step=1).table.query("year in (1980, 1983)")
    model, _ = model_of(tables, population=in_groups(exact, START + 3))
    projected = project_counts(model.baseline, model.initial, model.grid.width)
    assert [one.count.cells.sum() for one in model.observations] == 2 * ([5] * 16 + [1])
    np.testing.assert_allclose(*zip(*[(o.expected(projected), o.count.value) for o in model.observations], strict=True))


def test_a_dated_census_falls_between_two_years(tables):
    population = tables["population"].assign(date=lambda t: np.where(t["year"] > START, "1983-04-01", None))
    model, _ = model_of(tables, population=population)
    assert {(one.step, one.weight) for one in model.observations} == {(2, 0.75)}


def test_a_baseline_in_groups_is_split_with_a_warning_unless_a_shape_has_the_single_years(tables):
    counted = tables["population"].query("year == @START")
    grouped, exact = in_groups(tables["population"], START), counted["count"].to_numpy().reshape(2, -1)
    model, notes = model_of(tables, population=grouped)
    assert "baseline_graduated" in keys(note for note in notes if note.is_warning)
    np.testing.assert_allclose(*(np.add.reduceat(n, range(0, 85, 5), axis=1) for n in (model.baseline, exact)))
    model, notes = model_of(tables, population=grouped, shape=counted.assign(count=counted["count"] / 7))
    assert "baseline_graduated" not in keys(notes)
    np.testing.assert_allclose(model.baseline, exact)
    with refused("baseline_needs_shape"):
        model_of(tables, population=in_groups(tables["population"], START, width=10))


def test_egypts_bundled_tables_make_a_model():
    five, (one, notes) = prepare(egypt := datasets.inputs("EGY"), None, None, False, False, []), model_of(egypt)
    assert one.baseline.sum() == pytest.approx(five.baseline.sum())
    tfr = one.initial.fertility.sum(axis=1)[:30].reshape(6, 5).mean(axis=1)
    np.testing.assert_allclose(tfr, 5 * five.initial.fertility.sum(axis=1)[:6], rtol=1e-3)
    assert {"baseline_shaped", "baseline_graduated", "errors_average_out"} <= keys(notes)


def test_heaping_is_told_from_migration(tables):
    population = tables["population"]
    heaps = np.where(population["year"] == START, 1, np.where(population["age"] % 5, 0.75, 2))
    _, notes = model_of(tables, population=population.assign(count=population["count"] * heaps), migration=None)
    assert [note.place["year"] for note in notes if note.key == "ages_heaped"] == [START + 3]
    assert "needs_migration" not in keys(notes)
    arrivals = np.where((population["year"] > START) & population["age"].between(20, 49), 1.3, 1)
    _, notes = model_of(tables, population=population.assign(count=population["count"] * arrivals), migration=None)
    assert "needs_migration" in keys(notes)


def test_the_fit_is_near_the_truth(result):
    truth = single.draw(3, seed=1)[1]
    np.testing.assert_allclose(result.select("tfr")["initial"], 2.3 + 2.7 * np.exp(-np.arange(3) / 25))
    np.testing.assert_allclose(result.select("tfr")["median"], truth["tfr"], rtol=0.03)
    np.testing.assert_allclose(result.select("population")["median"], truth["population"].ravel(), rtol=0.1)
    assert result.select("e0")["initial"][0] == pytest.approx(single.lived(0, 130))
    assert {"errors_average_out", "rates_from_annual_survival"} <= keys(result.notes)
    assert "rates_from_survival" not in keys(result.notes)


def test_it_is_saved_and_gives_residuals_by_single_cohort(result, tmp_path):
    result.save(tmp_path / "simulated.nc")
    loaded = Reconstruction.load(tmp_path / "simulated.nc")
    pd.testing.assert_frame_equal(loaded.table, result.table)
    residuals = loaded.residuals()
    assert len(residuals) == 2 * 81
    assert list(residuals["cohort"].dropna()) == 2 * list(range(START + 3, START + 3 - 80, -1))


def test_charts_show_single_years(result, tables):
    assert list(reconstruction_chart(result, "tfr").panels[0].marks[0].x) == [1980.5, 1981.5, 1982.5]
    panels = reconstruction_chart(result, "fertility", years=[1981, 1982]).panels
    assert [str(panel.title) for panel in panels] == ["1981-1982", "1982-1983"]
    axes = pyramids(tables["population"]).draw(Language("en")).axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == [*map(str, range(0, 80, 10)), "80+"]


def test_the_last_census_is_predicted(tables):
    exact = project(**tables, step=1).table.query("year != 1982")
    check = hold_out(**tables | {"population": exact}, step=1, draws=10, tune=10, chains=2)
    np.testing.assert_allclose(check.table["initial"], exact.query("year == 1983")["count"])
    assert "rates_from_annual_survival" not in keys(check.notes)
