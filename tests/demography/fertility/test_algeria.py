"""Every cell of Chaoubi's tables 1 to 6 is reproduced, or listed here as a misprint."""

import numpy as np
import pytest

from demography import datasets
from demography.fertility import bongaarts, required_prevalence

PRINTED = datasets.printed("algeria-indices").set_index(["year", "area"])
OURS = datasets.inputs("DZA").run(bongaarts).table.set_index(["year", "area"])


def misprints(ours, printed, half_digit, indices=("cm", "cc", "ci")):
    """Cells further off than their own rounding, and that of the indices behind them, allows."""
    slack = half_digit + ours * sum(0.0005 / PRINTED[name] for name in indices)
    return set(ours.index[(ours - printed).abs() > slack])


def test_table_1():
    assert PRINTED["printed_tfr_model"].count() == OURS["tfr_model"].loc[1986:].count() == 12
    assert misprints(OURS["tfr_model"], PRINTED["printed_tfr_model"], 0.005) == set()


def test_table_2():
    printed = datasets.printed("algeria-rates").assign(area="national").set_index(["year", "area"]).reindex(OURS.index)
    assert misprints(OURS["tf"], printed["printed_tf"], 0.005) == set()
    assert misprints(OURS["tm"], printed["printed_tm"], 0.005, ["cm"]) == {(2002, "national")}
    assert misprints(OURS["tn"], printed["printed_tn"], 0.005, ["cm", "cc"]) == {(2002, "national")}


def test_table_3():
    assert misprints(OURS["cm"], PRINTED["printed_cm_table3"], 0.0005, []) == {(1992, "rural")}
    assert misprints(OURS["residual"], PRINTED["printed_ca_table3"], 0.0005) == {(1992, "rural")}


@pytest.mark.parametrize("row", datasets.printed("algeria-decomposition").to_dict("records"))
def test_tables_4_and_5_follow_from_table_3_misprint_and_all(row):
    result = bongaarts(PRINTED[["tfr", "cc", "ci"]].assign(cm=PRINTED["printed_cm_table3"]).reset_index())
    start, end = (row["from_year"], row["from_area"]), (row["to_year"], row["to_area"])
    ours = result.decompose(start, end).set_index("factor").drop("ca").rename({"residual": "ca"})
    np.testing.assert_allclose(ours["births"], [row[f"births_{name}"] for name in ours.index], atol=0.005)
    shares = np.array([row[f"pct_{name}"] for name in ours.index])
    np.testing.assert_allclose(100 * ours["share"][~np.isnan(shares)], shares[~np.isnan(shares)], atol=0.05)
    assert PRINTED.loc[end, "tfr"] - PRINTED.loc[start, "tfr"] == pytest.approx(row["births_total"])


def test_table_6_follows_from_a_rounded_reduction():
    today = {"tfr": 2.7, "prevalence": 0.571, "effectiveness": 0.793}
    assert required_prevalence(goal=2.1, **today).table.iloc[0, :2].round(4).tolist() == [0.2222, 0.7036]
    from_rounded = required_prevalence(goal=2.7 * (1 - 0.222), **today).table["prevalence"].item()
    assert int(10_000 * from_rounded) == 7034  # 70.345%, which the paper cuts short
