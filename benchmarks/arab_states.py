"""Reconstruct each Arab state that has two reference censuses. It takes codes, and --estimate-migration."""

import sys
import time

import pandas as pd
from timing import REFERENCE

from demography import datasets, io
from demography.reconstruction import reconstruct


def censuses(code: str) -> pd.DataFrame:
    """Where a year has two series, the one that counts more people."""
    rows = pd.read_csv(REFERENCE / "arab-states" / "censuses.csv").query("iso3 == @code")
    rows = rows.sort_values("population").drop_duplicates(["year", "sex", "age"], keep="last")
    return rows.rename(columns={"population": "count"})[["year", "sex", "age", "count"]]


if __name__ == "__main__":
    estimate = "--estimate-migration" in sys.argv
    for code in [name for name in sys.argv[1:] if name.isupper()] or datasets.countries().index:
        if (table := censuses(code))["year"].nunique() > 1:
            inputs = io.Inputs().over({"population": table}).over(datasets.inputs(code))
            start, result = time.perf_counter(), inputs.run(reconstruct, estimate_migration=estimate)
            found, warnings = result.diagnostics, sorted({note.key for note in result.warnings})
            figures = f"R-hat {found.rhat:.3f}, ESS {found.ess:.0f}, divergences {found.divergences}"
            print(f"{code}: {figures}, {time.perf_counter() - start:.0f} s", *warnings, flush=True)
