from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from demography.coverage import dual_system
from demography.coverage.formulas import PROCEDURES
from simulated_survey import interval_coverage, one_survey, records, weighted
from support import keys


@pytest.fixture(scope="module")
def sample():
    return one_survey()


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_the_standard_errors_of_r_survey(sample, procedure):
    """The expected values are from survey 4.1.1, by survey_check.R."""
    expected = pd.read_csv(Path(__file__).with_name("survey_check.csv")).query("procedure == @procedure")
    ours = dual_system(coverage_records=records(sample), procedure=procedure).table
    both = expected.merge(ours, on=["stratum", "indicator"], suffixes=("_r", ""))
    assert len(both) == 26
    np.testing.assert_allclose(both[["estimate", "se"]], both[["estimate_r", "se_r"]], rtol=1e-9)


@pytest.mark.long
def test_95_per_cent_intervals_hold_a_known_truth_93_to_97_times_in_100():
    held = interval_coverage(2000)
    assert held.shape == (13, 5)
    assert held.stack().between(0.93, 0.97).all(), held.round(3)


def test_a_total_has_the_textbook_interval_and_a_cluster_outside_a_stratum_counts_as_zero(sample):
    counts = weighted(sample).query("design_stratum == 'urban'").drop(columns="design_stratum").iloc[7:]
    result = dual_system(counts)
    row = result.table.set_index(["stratum", "indicator"]).loc["urban female", "survey"]
    women = counts.query("sex == 'female'").eval("non_movers + in_movers")
    assert row["se"] == pytest.approx(np.sqrt(60 * np.var([*women, *[0] * 7], ddof=1)))
    assert row["upper"] - row["estimate"] == pytest.approx(row["se"] * stats.t.ppf(0.975, 52))
    assert "clusters_cross" in keys(result.notes)


def test_strata_that_hold_whole_clusters_are_the_sampling_strata(sample):
    women = weighted(sample).query("sex == 'female'")
    implied = dual_system(women.assign(cluster=range(len(women))).drop(columns="design_stratum"))
    pd.testing.assert_frame_equal(implied.table, dual_system(women).table)
    assert "strata_as_drawn" in keys(implied.notes)


def test_a_lone_cluster_gives_estimates_with_no_interval(sample):
    counts = weighted(sample)
    result = dual_system(counts.assign(design_stratum=["alone", *counts["design_stratum"][1:]]))
    assert "lone_cluster" in keys(result.warnings)
    assert result.table["estimate"].notna().all() and result.table["lower"].isna().all()
