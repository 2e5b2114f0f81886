import pandas as pd
import pytest
from scipy import stats

from demography import datasets
from demography.coverage import two_lists
from support import refused


def estimates(n1, n2, matched):
    return two_lists(pd.DataFrame([{"n1": n1, "n2": n2, "matched": matched}])).table.set_index("indicator")


@pytest.mark.parametrize("case", list(datasets.printed("capture-recapture").itertuples()), ids=lambda case: case.source)
def test_textbook_cases(case):
    ours = estimates(case.n1, case.n2, case.matched).loc[case.estimator]
    if pd.notna(case.se):  # Seber's limits are his rounded estimate less and plus 1.96 times his rounded standard error
        assert ours["upper"] - ours["estimate"] == pytest.approx(stats.norm.ppf(0.975) * ours["se"])
        ours[["lower", "upper"]] = [round(ours["estimate"]) + z * round(ours["se"]) for z in (-1.96, 1.96)]
    printed = {"estimate": case.estimate, "se": case.se, "lower": case.lower95, "upper": case.upper95}
    known = {name: value for name, value in printed.items() if pd.notna(value)}
    assert {name: round(ours[name]) for name in known} == known


def test_chapman_is_exactly_unbiased_when_the_lists_must_overlap():
    mean = sum(
        stats.hypergeom.pmf(m, 40, 25, 20) * estimates(25, 20, m).loc["chapman", "estimate"] for m in range(5, 21)
    )
    assert mean == pytest.approx(40)


@pytest.mark.parametrize(("matched", "key"), [(0, "no_matches"), (60, "too_many"), (-1, "negative")])
def test_impossible_lists(matched, key):
    with refused(key, stratum="x", column="matched"):
        two_lists(pd.DataFrame([{"stratum": "x", "n1": 100, "n2": 50, "matched": matched}]))
