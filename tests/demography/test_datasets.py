import pandas as pd
import pytest

from demography import datasets
from support import refused


def test_every_file_has_one_source_with_a_licence():
    sources = datasets.sources().values()
    assert all(source["licence"] and source["en"] and source["ar"] for source in sources)
    listed = sorted(file for source in sources for file in source["files"])
    assert listed == sorted(path.name for path in datasets.FOLDER.glob("*.csv"))


def test_the_22_states_are_covered_but_for_somalia_in_the_2024_revision():
    codes = list(datasets.countries().index)
    assert len(codes) == 22
    assert all(datasets.un_estimates(code, "fertility")["year"].nunique() == 151 for code in codes)
    assert [code for code in codes if datasets.un_estimates(code, "mortality").empty] == ["SOM"]


def test_no_estimate_is_offered_as_a_census_and_no_projection_as_an_estimate():
    jordan = datasets.inputs("JOR")
    assert "population" not in jordan
    assert max(table["year"].max() for table in jordan.values()) == 2021


def test_a_country_is_known_by_its_code_or_either_name():
    assert {datasets.country_code(name) for name in ("egy", "Egypt", "مصر")} == {"EGY"}
    with refused("unknown_country"):
        datasets.inputs("FRA")


@pytest.mark.reference
def test_the_fertility_extract_matches_the_un_download(reference):
    file = reference / "downloads" / "WPP2022_FERT_F02_FERTILITY_RATES_BY_AGE_ESTIMATES.csv"
    download = pd.read_csv(file, skiprows=16, encoding="latin-1", on_bad_lines="skip")
    expected = download[download["ISO3 Alpha-code"] == "EGY"].set_index("Year")["25-29"].astype(float)
    ours = datasets.un_estimates("EGY", "fertility").query("age == '25-29'").set_index("year")["rate"]
    assert len(expected) > 0
    assert (1000 * ours[expected.index]).tolist() == pytest.approx(expected.tolist())
