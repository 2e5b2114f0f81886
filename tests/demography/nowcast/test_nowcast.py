import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from demography.nowcast import backtest, nowcast
from demography.nowcast.methods import NAMES
from simulated_deaths import from_the_paper, hide, labels, registered_late
from support import keys, refused

BOUNDS = ["lower", "estimate", "upper"]


@pytest.mark.parametrize(("kind", "length", "hidden"), [("M", 48, 6), ("W", 120, 13), ("Q", 24, 3)])
@pytest.mark.parametrize("complete", [0.9, 1.1])
def test_auto_corrects_a_bias_in_either_direction(kind, length, hidden, complete):
    full = registered_late(length, 0, kind, complete=complete)
    result = nowcast(hide(full, hidden).sample(frac=1, random_state=0))
    assert result.table["period"].tolist() == full["period"][-hidden:].tolist()
    assert np.abs(result.table["estimate"] / full["final"].to_numpy()[-hidden:] - 1).mean() < 0.03
    assert result.scores["weight"][0] < 0.05 and "chosen" in keys(result.notes)


@pytest.mark.parametrize(("model", "simulate"), [("auto", registered_late), ("trend-ar", from_the_paper)])
def test_intervals_cover_simulated_truths(model, simulate):
    inside = []
    for seed in range(20):
        full = simulate(72, seed)
        table = nowcast(hide(full, 12), model=model).table
        inside += list(full["final"][-12:].reset_index(drop=True).between(table["lower"], table["upper"]))
    assert 0.9 <= np.mean(inside) <= 0.995


@settings(max_examples=24)
@given(st.integers(0, 1000), st.sampled_from(NAMES), st.sampled_from([0.2, 2, 8]))
def test_small_counts_with_gaps_never_give_a_negative_estimate(seed, model, level):
    deaths = hide(registered_late(48, seed, level=level, complete=0.7), 6).astype({"provisional": float})
    deaths.loc[[10, 20], "final"] = deaths.loc[[5, 30], "provisional"] = np.nan
    table = nowcast(deaths.drop(index=15), model=model).table
    assert table["period"].tolist() == deaths["period"][deaths["final"].isna()].tolist()
    assert (np.diff(table[BOUNDS].assign(zero=0.0)[["zero", *BOUNDS]], axis=1) >= 0).all()


@pytest.mark.parametrize("model", ["auto", "trend-ar", "ratio", "transfer"])
def test_rates_and_counts_give_the_same_answer(model):
    counts = hide(registered_late(48, 1), 6)
    rates = counts.assign(provisional=counts["provisional"] / 1e7, final=counts["final"] / 1e7)
    np.testing.assert_allclose(
        1e7 * nowcast(rates, model=model).table[BOUNDS], nowcast(counts, model=model).table[BOUNDS], rtol=1e-3
    )


@pytest.mark.parametrize("model", NAMES)
@pytest.mark.parametrize("level", [0, 500])
def test_a_series_that_was_never_revised_is_its_own_estimate(model, level):
    deaths = registered_late(40, 0, level=level).assign(provisional=lambda table: table["final"])
    result = nowcast(hide(deaths, 4), model=model)
    np.testing.assert_allclose(result.table["estimate"], deaths["final"][-4:], atol=0.05)
    assert "never_revised" in keys(result.warnings)


def test_a_long_final_history_then_forecasts_that_widen():
    full = registered_late(300, 0).astype({"provisional": float})
    deaths = hide(full[:294], 6)
    deaths.loc[:269, "provisional"] = np.nan
    table = nowcast(deaths, ahead=6).table
    assert table["period"].tolist() == full["period"][-12:].tolist()
    assert np.abs(table["estimate"] / full["final"].to_numpy()[-12:] - 1).max() < 0.12
    widths = np.log(table["upper"] / table["lower"])
    assert widths[6:].min() > widths[:6].max()


def test_groups_are_fitted_apart_and_may_differ_in_period():
    parts = {"يونيو": hide(registered_late(40, 0), 3), "low": hide(registered_late(30, 1, "Q"), 2)}
    together = nowcast(pd.concat(parts, names=["group"]).reset_index(0)).table
    for group, part in parts.items():
        np.testing.assert_array_equal(together[together["group"] == group][BOUNDS], nowcast(part).table[BOUNDS])


def test_week_53_and_months_that_excel_turned_into_dates():
    weekly = hide(registered_late(106, 0, "W"), 3)
    assert nowcast(weekly, model="ratio").table["period"].tolist() == ["2020-W52", "2020-W53", "2021-W01"]
    sunday = weekly[-30:].assign(period=weekly["period"].str.replace("2020", "2025").str.replace("2021", "2026"))
    assert "absent" not in keys(nowcast(sunday, model="ratio").notes)
    monthly = hide(registered_late(24, 0), 1).assign(period=[dt.date(2022 + i // 12, i % 12 + 1, 1) for i in range(24)])
    assert nowcast(monthly, model="ratio").table["period"].tolist() == ["2023-12"]


def test_the_ratio_rule_by_hand():
    final = 100 * np.r_[[5] * 4, np.linspace(1, 1.2, 12), np.nan]
    deaths = pd.DataFrame({"period": labels(17), "provisional": 100, "final": final})
    assert nowcast(deaths, model="ratio").table["estimate"].item() == pytest.approx(110, rel=1e-4)


def test_the_transfer_function_recovers_a_lag():
    deaths = from_the_paper(80, 0)
    deaths["final"] = 20 + 0.7 * deaths["provisional"] + 0.3 * deaths["provisional"].shift()
    noisy = deaths.assign(final=deaths["final"] + np.random.default_rng(0).normal(0, 0.1, 80))
    np.testing.assert_allclose(
        nowcast(hide(noisy[1:], 5), model="transfer").table["estimate"], deaths["final"][-5:], atol=0.2
    )


def test_the_backtest_never_sees_a_hidden_final():
    full = registered_late(48, 0)
    result = backtest(full, horizon=6, origins=1)
    changed = backtest(full.assign(final=full["final"] * np.r_[[1] * 42, [2] * 6]), horizon=6, origins=1)
    pd.testing.assert_frame_equal(result.estimates[BOUNDS], changed.estimates[BOUNDS])
    errors = (full["provisional"] / full["final"] - 1).abs()[-6:]
    assert result.table.iloc[0, 2:5].tolist() == pytest.approx([errors.mean(), errors.max(), 6])


def test_doubtful_figures_are_flagged():
    full = registered_late(48, 0)
    assert "biased" in keys(nowcast(hide(full, 6), model="trend").warnings)
    copied = full.assign(final=np.r_[full["final"][:40], full["provisional"][40:]])
    assert "not_yet_final" in keys(nowcast(hide(copied, 2), model="ratio").warnings)
    partial = full.assign(provisional=np.r_[full["provisional"][:47], 200])
    assert "far_below" in keys(nowcast(hide(partial, 2), model="ratio").warnings)
    assert nowcast(full).table.empty


def test_bad_input_is_refused_by_name():
    deaths = hide(registered_late(30, 0), 3)
    with refused("too_short", group="total"):
        nowcast(deaths[-14:])
    assert len(nowcast(deaths[-15:]).table) == 3
    with refused("too_short"):
        nowcast(deaths.assign(final=np.nan))
    with refused("zero_for_unknown"):
        nowcast(deaths.fillna(0))
    for label, key in {"2023-Q1": "mixed_periods", "2023-13": "bad_period", "1990-1": "repeated_row"}.items():
        with refused(key, row=29):
            nowcast(deaths.assign(period=[*deaths["period"][:-1], label]))
    with refused("em_for_paper"):
        nowcast(deaths, model="drift", fit="em")
