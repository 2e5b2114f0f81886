import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from demography import datasets
from demography.coverage import dual_system
from demography.coverage.formulas import PROCEDURES
from simulated_survey import one_survey, records, weighted
from support import keys, refused

EXAMPLE = datasets.printed("coverage-example")


def total(result):
    return result.summary().set_index("indicator")["estimate"]


def strata(*rows, **more):
    return pd.DataFrame(rows, columns=EXAMPLE.columns).assign(**more)


def test_the_handouts_twelve_indicators():
    ours = total(dual_system(EXAMPLE, procedure="unscaled"))
    printed = datasets.printed("coverage-indicators")
    assert len(printed) == 12
    assert [round(ours[row.indicator], row.decimals) for row in printed.itertuples()] == list(printed["value"])


@pytest.mark.parametrize(
    ("procedure", "expected"), [("a", 1_853_213), ("c", 1_857_163), ("b", 1_616_730 * 1_475_200 / 1_279_450)]
)
def test_the_standard_procedures(procedure, expected):
    result = dual_system(EXAMPLE.assign(matched_in_movers=100_000), procedure=procedure)
    assert round(total(result)["true_population"]) == round(expected)
    assert set(result.table["procedure"]) == {procedure}


def test_counts_with_no_design_get_no_interval_and_a_note():
    result = dual_system(EXAMPLE)
    assert result.procedure == "c"
    assert result.table[["lower", "upper"]].isna().all(axis=None)
    assert "no_design" in keys(result.notes)


def test_the_two_by_two_table_and_dependence():
    town = strata(["town", 1000, 0, 0, 800, 0, 50, 400])
    expected = [[800, 200, 1000], [400, 100, 500], [1200, 300, 1500]]
    assert dual_system(town).two_by_two().to_numpy().tolist() == expected
    assert dual_system(town).sensitivity([3])["true_population"].item() == 1700
    assert total(dual_system(town, odds_ratio=3))["true_population"] == 1700
    assert dual_system(town, odds_ratio=3).sensitivity([1])["true_population"].item() == pytest.approx(1500)


@pytest.mark.parametrize("name", ["Total", "Grand total", "المجموع الكلي", "الاجمالى"])
def test_the_total_is_the_sum_of_the_strata_and_a_total_row_is_not_added(name):
    rows = [["easy", 900, 0, 0, 810, 0, 0, 90], ["hard", 500, 0, 0, 250, 0, 0, 250]]
    for table in (strata(*rows), strata(*rows, [name, 1400, 0, 0, 1060, 0, 0, 340])):
        result = dual_system(table)
        assert total(result)["true_population"] == pytest.approx(2000)
        assert result.strata["adjustment_factor"].tolist() == pytest.approx([1 / 0.9, 2])
    with refused("total_disagrees", column="non_movers"):
        dual_system(strata(*rows, ["total", 1500, 0, 0, 1060, 0, 0, 340]))


def test_a_net_overcount_is_a_result():
    result = dual_system(strata(["town", 1000, 0, 0, 990, 0, 100, 0]))
    assert total(result)["net_error"] == pytest.approx(-90)
    assert result.warnings == ()


def test_a_full_census_count_carries_the_samples_rates_to_the_population():
    found = total(dual_system(strata(["town", 1000, 0, 0, 900, 0, 20, 80], census=1e6)))
    assert (found["census"], found["true_population"]) == pytest.approx((1e6, 1e6 * 0.98 / 0.9))


def test_thin_strata_are_named():
    table = strata(["big", 900, 50, 50, 800, 40, 0, 90], ["small", 20, 0, 2, 15, 0, 0, 3])
    warnings = dual_system(table).warnings
    assert {(note.key, note.place["stratum"]) for note in warnings} == {("thin", "small"), ("no_out_movers", "small")}


def test_weights_do_not_hide_a_thin_stratum():
    people = pd.DataFrame({"stratum": "x", "weight": 500, "status": "non_mover", "matched": [1] * 9 + [0]})
    assert keys(dual_system(coverage_records=people).warnings) == {"thin"}


@pytest.mark.parametrize(
    ("changes", "key", "column"),
    [
        ({"matched_non_movers": 2e6}, "too_many_matches", "matched_non_movers"),
        ({"matched_out_movers": 2e5}, "too_many_matches", "matched_out_movers"),
        ({"matched_in_movers": 2e5}, "too_many_matches", "matched_in_movers"),
        ({"erroneous": -1}, "negative", "erroneous"),
        ({"in_movers": None}, "blank_cell", "in_movers"),
        ({"matched_non_movers": 0, "matched_out_movers": 0}, "no_matches", "matched_non_movers"),
    ],
)
def test_impossible_counts_are_refused_by_stratum_and_column(changes, key, column):
    with refused(key, stratum="north", column=column):
        dual_system(pd.concat([EXAMPLE, EXAMPLE.assign(stratum="north", **changes)]))


def test_other_refusals():
    with refused("b_needs", column="matched_in_movers"):
        dual_system(EXAMPLE, procedure="b")
    with refused("rate_above_one"):
        dual_system(strata(["x", 100, 50, 0, 95, 45, 0, 5]), procedure="unscaled")
    with refused("bad_odds_ratio"):
        dual_system(EXAMPLE, odds_ratio=0)
    people = pd.DataFrame({"stratum": "x", "weight": 1, "status": ["non_mover", "erroneous"]})
    with refused("match_needed", row=0):
        dual_system(coverage_records=people)
    with refused("cannot_be_matched", row=1):
        dual_system(coverage_records=people.assign(matched="نعم"))


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_records_in_any_order_give_what_their_counts_give(procedure):
    sample = one_survey()
    people = records(sample).sample(frac=1, random_state=0)
    results = (
        dual_system(weighted(sample), procedure=procedure),
        dual_system(coverage_records=people, procedure=procedure),
    )
    pd.testing.assert_frame_equal(*(one.table.set_index(["stratum", "indicator"]).sort_index() for one in results))


@given(st.lists(st.integers(1, 10**6), min_size=7, max_size=7), st.floats(0.01, 100), st.sampled_from(["a", "c"]))
def test_the_identities_hold_and_weights_leave_rates_alone(counts, weight, procedure):
    d, e, c, f, g, unmatched, unmatched_movers = counts
    row = np.array([d + unmatched, e + unmatched_movers, c, d, e, f, g])
    plain, scaled = (total(dual_system(strata(["x", *(w * row)]), procedure=procedure)) for w in (1, weight))
    assert plain["true_population"] == pytest.approx((d + e + g) / plain["match_rate"])
    assert plain["net_error"] == pytest.approx(plain["true_population"] - (d + e + f + g), abs=1e-4)
    assert scaled.filter(like="rate").tolist() == pytest.approx(plain.filter(like="rate").tolist(), abs=1e-9)
