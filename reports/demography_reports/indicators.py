"""Summary measures of an age structure, for the sections that describe one."""

import numpy as np
import pandas as pd

from demography_reports.document import Column

STRUCTURE_COLUMNS = [
    Column("children", ".1%", heading="0-14", group="share_by_age"),
    Column("working", ".1%", heading="15-64", group="share_by_age"),
    Column("old", ".1%", heading="65+", group="share_by_age"),
    Column("dependency", ".1f"),
    Column("median_age", ".1f"),
    Column("sex_ratio", ".1f"),
]


def age_structure(population: pd.DataFrame) -> pd.DataFrame:
    """A row for each year of a table of year, sex, age (a lower bound) and count."""
    return pd.DataFrame({"year": year, **_one_year(rows)} for year, rows in population.groupby("year"))


def _one_year(rows: pd.DataFrame) -> dict[str, float]:
    by_sex, shares = rows.groupby("sex")["count"].sum(), rows.groupby("age")["count"].sum() / rows["count"].sum()
    children = shares.loc[:14].sum()
    old = shares.loc[65:].sum() if 65 in shares.index else np.nan  # an open group from 60 does not say
    return {
        "total": by_sex.sum(),
        "children": children,
        "working": 1 - children - old,
        "old": old,
        "dependency": 100 * (children + old) / (1 - children - old),
        "median_age": np.interp(0.5, shares.cumsum() - shares, shares.index, right=np.nan),
        "sex_ratio": 100 * by_sex["male"] / by_sex["female"],
    }
