import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from demography.fertility import bongaarts, required_prevalence
from support import grid, keys, refused

RAW = {"year": 2000, "tfr": 3, "tmfr": 5, "prevalence": 0.5, "effectiveness": 0.8, "insusceptibility_months": 6.5}


def fit(*changes):
    return bongaarts(pd.DataFrame([{**RAW, "year": 2000 + i, **change} for i, change in enumerate(changes)]))


@pytest.mark.reference
def test_jordan_from_raw_inputs(reference):
    ages, methods, expected = (
        pd.read_csv(reference / "jordan" / f"{n}.csv") for n in ("by-age", "by-method", "expected")
    )
    marriage = ages.assign(married=ages["pct_married"], rate=ages["asfr_per_1000"] / 1000)
    methods["prevalence"] = methods["weighted_women"] / methods.groupby("year")["weighted_women"].transform("sum")
    tfr = 5 * marriage.groupby("year")["rate"].sum().to_numpy()
    known = expected.assign(tfr=tfr, insusceptibility_months=expected["postpartum_insusceptibility_months"])
    table = bongaarts(
        known[["year", "tfr", "insusceptibility_months"]],
        marriage=marriage,
        method_mix=methods.dropna(),
        teenage_rule="own",
    ).table
    np.testing.assert_allclose(table[["cm", "cc", "ci"]], expected[["Cm", "Cc", "Ci"]], atol=1e-4)
    assert set(table["teenage_rule"]) == {"own"}


def test_all_four_indices_by_hand():
    row = fit({"abortion_rate": 1}).table.iloc[0]
    assert row[["cm", "cc", "ci", "ca"]].tolist() == pytest.approx([0.6, 0.568, 0.8, 3 / 3.6])
    assert row["tn"] == pytest.approx(6 / 0.568)
    assert row["tfr_model_most"] / row["tfr_model_least"] == pytest.approx(17 / 13)


def test_a_missing_index_leaves_blanks_and_the_rest_is_computed():
    result = fit({"insusceptibility_months": None}, {"tfr": 2})
    assert result.table.iloc[0][["ci", "tfr_model", "residual"]].isna().all()
    assert result.table["tm"][0] == pytest.approx(5)
    assert result.decompose(2000, 2001).dropna()["factor"].tolist() == ["cm", "cc", "ca"]


@given(st.sampled_from([3, 3 + 1e-13, 1.2, 4.9]), st.floats(0, 0.9), st.floats(0, 30))
def test_the_parts_are_finite_and_add_up_even_with_no_change(tfr, prevalence, months):
    parts = fit({}, {"tfr": tfr, "prevalence": prevalence, "insusceptibility_months": months}).decompose(2000, 2001)
    assert np.isfinite(parts["births"]).all()
    assert parts["births"].sum() == pytest.approx(tfr - 3, abs=1e-9)


def test_intervals_match_a_simulation_of_the_inputs():
    intervals = fit({"tfr_se": 0.06, "prevalence_se": 0.01}).intervals.set_index("quantity")
    random = np.random.default_rng(0)
    tfr, prevalence = random.normal([3, 0.5], [0.06, 0.01], (200_000, 2)).T
    simulated = 15.3 * tfr / 5 * (1 - 1.08 * 0.8 * prevalence) * 0.8
    np.testing.assert_allclose(
        intervals.loc["tfr_model", ["lower", "upper"]].astype(float), np.quantile(simulated, [0.025, 0.975]), rtol=0.003
    )
    assert not {"ci", "tm"} & set(intervals.index)


def test_per_cents_are_recognised_or_refused():
    assert fit({"prevalence": 50, "effectiveness": 80}).table["cc"].item() == pytest.approx(0.568)
    with refused("mixed_units", column="prevalence", row=1):
        fit({"prevalence": 50}, {})
    with refused("bad_index", column="ca"):
        fit({"ca": 1.29})


def test_the_method_mix_takes_a_named_set_or_ones_own():
    mix = grid([0.2, 0.3], "prevalence", year=[2000], method=["Pill", "اللولب"])
    known = pd.DataFrame([{"year": 2000, "tfr": 3}])
    assert bongaarts(known, method_mix=mix).table["cc"].item() == pytest.approx(1 - 1.08 * (0.18 + 0.285))
    own = bongaarts(known, method_mix=mix, effectiveness_set={"pill": 1, "iud": 1})
    assert own.table["cc"].item() == pytest.approx(0.46)
    with refused("unknown_method", method="condom"):
        bongaarts(known, method_mix=mix.assign(method=["pill", "condom"]))
    with refused("mix_too_large"):
        bongaarts(known, method_mix=mix.assign(prevalence=[40, 60]))


@pytest.mark.parametrize(("rule", "teenage"), [("observed", 1), ("own", 0.75), ("next", 0.15)])
def test_the_rules_for_the_marital_rate_of_teenagers(rule, teenage):
    marriage = grid([0.1, *[0.5] * 6], "married", year=[2000], age=range(15, 50, 5)).assign(rate=0.1)
    assert bongaarts(marriage=marriage, teenage_rule=rule).table["tm"].item() == pytest.approx(5 * (teenage + 1.2))


@given(st.floats(1.5, 3), st.floats(0.85, 1), st.floats(0.5, 0.7), st.floats(5, 20))
def test_the_prevalence_for_a_goal_gives_that_goal(goal, effectiveness, cm, months):
    changes = {
        "future_effectiveness": effectiveness,
        "marriage_index": (0.6, cm),
        "insusceptibility_months": (6.5, months),
    }
    needed = (
        required_prevalence(tfr=3, goal=goal, prevalence=50, effectiveness=0.8, **changes).table["prevalence"].item()
    )
    later = {"tfr": goal, "tmfr": goal / cm, "prevalence": needed, "effectiveness": effectiveness}
    fecundity = fit({}, {**later, "insusceptibility_months": months}).table["tf"]
    assert fecundity[1] == pytest.approx(fecundity[0])


@pytest.mark.parametrize(("goal", "key"), [(0.8, "out_of_reach"), (8, "above_natural")])
def test_a_goal_that_no_prevalence_reaches(goal, key):
    result = required_prevalence(tfr=5, goal=goal, prevalence=0.2, effectiveness=0.7)
    assert np.isnan(result.table["prevalence"].item())
    assert keys(result.warnings) == {key}


def test_the_intervals_of_a_decomposition_and_a_target_match_a_simulation():
    draws = np.random.default_rng(0).normal([4, 3, 0.3, 0.5], [0.06, 0.06, 0.01, 0.01], (200_000, 4)).T
    tfr, cc = draws[:2], 1 - 1.08 * 0.8 * draws[2:]
    errors = {"tfr_se": 0.06, "prevalence_se": 0.01}
    parts = fit({"tfr": 4, "prevalence": 0.3, **errors}, errors).changes().set_index("factor")
    births = (tfr[1] - tfr[0]) / np.log(tfr[1] / tfr[0]) * np.log(cc[1] / cc[0])
    assert parts.loc["cc", ["lower", "upper"]].tolist() == pytest.approx(np.quantile(births, [0.025, 0.975]), abs=0.005)
    target = required_prevalence(tfr=3, goal=2.1, prevalence=0.5, effectiveness=0.8, **errors).table.iloc[0]
    needed = (1 - 2.1 / tfr[1] * cc[1]) / (1.08 * 0.8)
    assert target[["lower", "upper"]].tolist() == pytest.approx(np.quantile(needed, [0.025, 0.975]), abs=0.001)
