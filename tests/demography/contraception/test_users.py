import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from demography import datasets
from demography.contraception import project_users, supplies
from demography.projection import project
from support import grid, keys, refused, simulated

AGES = range(15, 50, 5)
METHODS = ["pill", "iud"]


def case(prevalence=0.2, rates=(0.4, 0.1), **changes):
    """Simulated: 1,000 women in every five-year group, and no deaths."""
    return {
        "users": grid(prevalence, "prevalence", year=[2020], method=METHODS, age=AGES),
        "discontinuation": pd.DataFrame({"method": METHODS, "rate": rates}),
        "women": grid(1000, "count", year=[2020], age=range(0, 50, 5)),
        "until": 2025,
        **changes,
    }


def by_reason(**rates):
    return pd.DataFrame(
        [(m, reason, rate) for m in METHODS for reason, rate in rates.items()], columns=["method", "reason", "rate"]
    )


@settings(max_examples=25)
@given(
    st.integers(0, 10**6),
    st.sampled_from([{}, {"stopping": 0.5}, {"adoption": 3}, {"prevalence": 0.6}, {"hold": "prevalence"}]),
)
def test_women_are_conserved(seed, scenario):
    random = np.random.default_rng(seed)
    women = grid(random.uniform(500, 1500, 26), "count", year=[2020, 2023], age=range(0, 65, 5))
    stop = random.uniform(0, 1)
    result = project_users(
        **{
            **case(random.uniform(0, 0.45, 14) * (random.random(14) > 0.1), women=women),
            "discontinuation": by_reason(any_reason=stop, failure=0.2 * stop, switched=0.5 * stop),
        },
        mortality=grid(random.uniform(0, 0.03, 11), "rate", age=range(0, 55, 5)),
        **scenario,
    )
    ledger, totals = result.women.set_index("year"), result.summary().set_index(["method", "year"])
    net = ledger["entered"] - ledger["died"] - ledger["aged_out"] + ledger["net_migrants"]
    np.testing.assert_allclose(ledger["women"].diff(), net, atol=1e-8)
    assert ledger.loc[2023, "women"] == pytest.approx(women.query("year == 2023 and 15 <= age < 50")["count"].sum())
    assert ledger.loc[2024:, "net_migrants"].abs().max() < 1e-8
    change = totals.groupby("method")["users"].diff()
    np.testing.assert_allclose(change, totals["adopters"] - totals["leavers"], atol=1e-8)
    assert (result.table.query("year > 2020").drop(columns=["method", "net_migrants"]) >= 0).all(axis=None)
    for age in (15, 32, 49):
        assert result.matrix(age).sum(axis=1).tolist() == pytest.approx([1] * 5)


def test_a_stationary_population_has_the_closed_form_flows():
    rows = project_users(**case()).table.query("year == 2025 and age == 30").set_index("method")
    stopping = 200 * 12 * (1 - np.array([0.6, 0.9]) ** (1 / 12))
    assert rows["users"].tolist() == pytest.approx([200, 200])
    np.testing.assert_allclose(rows[["adopters", "leavers"]], np.c_[stopping, stopping])
    assert rows[["failed", "switched"]].isna().all(axis=None)


def test_with_no_adoption_a_cohort_decays_at_its_rate_and_splits_by_reason():
    rates = by_reason(any_reason=0.3, failure=0.06)
    rows = project_users(**{**case(), "discontinuation": rates}, adoption=0).table.query(
        "age == 40 and method == 'iud'"
    )
    np.testing.assert_allclose(rows["users"], 200 * 0.7 ** np.arange(6))
    np.testing.assert_allclose(rows["failed"] / (rows["failed"] + rows["stopped"]), [np.nan, *[0.2] * 5])


def test_the_matrices_agree_with_a_simulation_of_individual_women():
    """200,000 women each draw their own fate, year by year. Their numbers may differ only by sampling error."""
    shares = np.tile([0.05, 0.15, 0.25, 0.3, 0.3, 0.2, 0.1], 2)
    tables = {**case(shares), "discontinuation": by_reason(any_reason=0.35, switched=0.1), "stopping": 0.6}
    result = project_users(**{**tables, "until": 2055}, mortality=grid(0.0, "rate", age=range(0, 55, 5)))
    random, states, size = np.random.default_rng(0), np.zeros(200_000, int), 200_000
    # By 2055 every woman has entered during the projection, so her whole history is in the matrices.
    using = {}
    for age in range(15, 49):
        chances = result.matrix(age).to_numpy().cumsum(axis=1)
        states = (random.random(size)[:, None] > chances[states]).sum(axis=1)
        using[age + 1] = np.bincount(states, minlength=3)[1:3] / size
    last = result.table.query("year == 2055").set_index(["age", "method"])["users"] / 1000
    for group in range(25, 50, 5):  # the women started at 15 and a half as non-users, which is forgotten by 25
        found = np.mean([using[age] for age in range(group, group + 5)], axis=0)
        assert found == pytest.approx(last[group].to_numpy(), abs=4 * np.sqrt(0.25 / size))


def test_changed_rates_start_in_their_year_and_keep_todays_adoption():
    rates = pd.DataFrame({"year": [2020, 2020, 2023], "method": [*METHODS, "pill"], "rate": [0.4, 0.1, 0.2]})
    pill = project_users(**{**case(), "discontinuation": rates}).summary().query("method == 'pill'")["users"]
    assert pill[:3].tolist() == pytest.approx([1400] * 3)
    assert pill[2:].diff().dropna().gt(20).all()


def test_a_path_is_followed_among_married_women():
    married = grid([10, 50, 80, 90, 90, 90, 85], "married", age=AGES)
    result = project_users(**case(), in_union=married, prevalence=65)
    np.testing.assert_allclose(result.women["prevalence"], np.linspace(0.4, 0.65, 6))
    assert result.women["users"].iloc[-1] == pytest.approx(0.65 * 4950)
    assert "of_all_women" not in keys(result.notes)
    assert "of_all_women" in keys(project_users(**case()).warnings)


def test_a_path_by_method_can_bring_in_a_new_one():
    path = pd.DataFrame({"year": [2025], "method": "IUD", "prevalence": 0.1})
    last = project_users(**case(np.repeat([0.2, 0], 7)), prevalence_path=path).summary().query("year == 2025")
    assert last["users"].tolist() == pytest.approx([1400, 700])


def test_the_women_can_come_from_the_projection():
    tables = simulated()
    users = grid(0.2, "prevalence", year=[2000], method=METHODS, age=AGES)
    result = project_users(users, case()["discontinuation"], until=2010, **tables)
    expected = project(**tables).table.query("year == 2010 and sex == 'female' and 15 <= age < 50")["count"].sum()
    assert result.women["women"].iloc[-1] == pytest.approx(expected)


def test_married_women_given_as_the_women_are_flagged():
    women = grid([100, 600, 900, 950, 950, 900, 850] * 2, "count", year=[2020, 2025], age=AGES)
    assert "not_cohorts" in keys(project_users(**case(women=women)).warnings)
    assert "no_girls" in keys(project_users(**case(women=women[:7])).warnings)


def test_supplies_follow_use_or_starts_at_usaids_factors():
    rows = project_users(**case()).supplies.query("year == 2025").set_index("method")
    # Those who stop are replaced, unless in their last month before 50; and 40 users a year reach 15.
    starts = 1400 * 419 / 420 * 12 * (1 - 0.9 ** (1 / 12)) + 40
    assert rows.loc["pill", ["units", "cyp"]].tolist() == pytest.approx([15 * 1400, 1400])
    assert rows.loc["iud", ["units", "cyp"]].tolist() == pytest.approx([starts, 4.6 * starts])
    own = project_users(**case(), supply_factors=pd.DataFrame({"method": ["الحبوب"], "units_per_cyp": 13}))
    assert own.supplies["units"][0] == pytest.approx(13 * 1400)
    for method, column in {"pill": "cyp_per_unit", "iud": "units_per_cyp"}.items():
        with refused(f"not_{column}", table="supply_factors", column=column):
            project_users(**case(), supply_factors=pd.DataFrame({"method": [method], column: 1 / 15}))
    published = datasets.printed("couple-year-factors").query("edition == '2011'").set_index("method")["value"]
    names = {"pill": "oral contraceptives (cycle)", "injectable": "Depo Provera (dose)", "lam": "LAM (user)"}
    names |= {"condom": "condoms male and female", "iud": "Copper-T 380-A IUD", "implant": "3-year implant"}
    names |= dict.fromkeys(["sterilisation", "vasectomy"], "sterilization, global")
    assert {name: published[row] for name, row in names.items()} == supplies.UNITS_PER_CYP | supplies.CYP_PER_UNIT


def test_per_cents_are_recognised_or_refused():
    pd.testing.assert_frame_equal(project_users(**case(20, (40, 10))).table, project_users(**case()).table)
    with refused("mixed_units", table="discontinuation", column="rate", row=1):
        project_users(**case(rates=(40, 0.1)))
    with refused("more_than_women", table="users"):
        project_users(**case(0.8))


def test_bad_input_is_refused_by_name():
    with refused("rate_needed", method="iud"):
        project_users(**{**case(), "discontinuation": case()["discontinuation"][:1]})
    with refused("parts_too_large", method="iud"):
        project_users(**{**case(), "discontinuation": by_reason(any_reason=0.1, switched=0.2)})
    with refused("ages_15_49", table="users", method="iud"):
        project_users(
            **{**case(), "users": case()["users"].assign(age=lambda t: [f"{a}-{a + 4}" for a in t["age"]])[:-1]}
        )
    with refused("bad_until"):
        project_users(**case(until=2020))
    with refused("one_scenario"):
        project_users(**case(), prevalence=0.5, adoption=2)
    with refused("women_needed"):
        project_users(**case(women=None))
    with refused("path_out_of_reach"):
        project_users(**case(np.tile([0, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2], 2)), prevalence=0.95)
