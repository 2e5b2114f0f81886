from demography import datasets, io
from support import grid, keys, simulated


def over_egypt(**tables):
    return io.Inputs().over(tables).over(datasets.inputs("EGY"))


def test_a_census_is_replaced_whole_and_keeps_its_date():
    inputs = over_egypt(population=grid(9e7, "count", year=[2017], sex=["both"], age=["total"]))
    population = inputs["population"]
    assert population["year"].unique().tolist() == [1986, 1996, 2006, 2017]
    assert population.query("year == 2017")[["count", "date"]].to_numpy().tolist() == [[9e7, "2017-04-18"]]
    assert {"overlay_less_detail", "date_kept"} <= keys(inputs.notes)


def test_a_survey_joins_the_others_but_periods_replace_the_surveys_inside_them():
    survey = over_egypt(fertility=grid(2.5, "rate", year=[2024], age=["total"]))["fertility"]
    assert len(survey) == len(datasets.inputs("EGY")["fertility"]) + 1
    periods = over_egypt(fertility=simulated()["fertility"])["fertility"]
    assert periods.query("1999 < year < 2010")["year"].unique().tolist() == [2000, 2005]


def test_life_tables_replace_the_years_that_they_span_for_their_sex():
    own = grid(0.02, "rate", year=[1996, 2017], sex=["female"], age=[0, 1, 5])
    years = over_egypt(mortality=own)["mortality"].query("year > 1985").groupby("sex")["year"].unique()
    assert years["female"].tolist() == [1990, 1996, 2017, 2020]
    assert years["male"].tolist() == [1990, 2000, 2010, 2020]


def test_mortality_laid_over_survival_is_what_gets_used():
    above = io.Inputs().over({"mortality": grid(0.02, "rate", age=[0, 1, 5])})
    assert set(above.over(simulated())) == {"population", "fertility", "mortality"}
