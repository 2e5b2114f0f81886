import numpy as np
import pandas as pd
import pytest

from demography.coverage import adjust_census, dual_system
from support import SEXES, grid, keys, refused, with_censuses


def survey(strata):
    """Strata whose census missed the share `missed`, and nothing else."""
    zero = dict.fromkeys(["out_movers", "in_movers", "matched_out_movers", "erroneous", "missed_by_survey"], 0)
    matched = 1000 * (1 - strata.pop("missed"))
    return dual_system(strata.assign(stratum=strata.index, non_movers=1000, matched_non_movers=matched, **zero))


def test_a_known_undercount_by_sex_and_age_is_undone():
    def missed(table, young):
        return 0.02 + 0.05 * (table["sex"] == "male") + 0.1 * young

    truth = with_censuses()["population"]
    counted = truth.assign(count=truth["count"] * (1 - (truth["year"] == 2010) * missed(truth, truth["age"] < 5)))
    strata = grid(lambda t: missed(t, t["age"] == "0-4"), "missed", sex=SEXES, age=["0-4", "5+"])
    result = adjust_census(counted, coverage=survey(strata), year=2010)
    np.testing.assert_allclose(result.table["count"], truth["count"])
    assert keys(result.warnings) == {"others_unadjusted", "other_population"}


def test_a_total_stays_the_sum_of_its_parts():
    census = grid([100, 300, 400], "count", year=[2010], sex=[*SEXES, "both"], age=["total"])
    table = adjust_census(census, coverage=survey(grid([0, 0.5], "missed", sex=SEXES)), year=2010).table
    assert table.set_index("sex")["count"].to_dict() == pytest.approx({"female": 100, "male": 600, "both": 700})


def test_regions_give_everybody_the_overall_factor():
    census = grid(100, "count", year=[2010], sex=SEXES, age=["0-4", "5+"])
    result = adjust_census(census, coverage=survey(pd.DataFrame({"missed": [0, 0.5]})), year=2010)
    np.testing.assert_allclose(result.factors["factor"], 2000 / 1500)


def test_people_in_no_stratum_are_refused():
    with refused("no_stratum", sex="male"):
        adjust_census(with_censuses()["population"], coverage=survey(grid(0.1, "missed", sex=["female"])), year=2010)
