"""How closely default settings match published results. The tests hold the limits; this prints the figures."""

import numpy as np
import pandas as pd
from timing import REFERENCE

from demography import datasets, io
from demography.life_table import life_table
from demography.projection import project
from demography.reconstruction import Reconstruction, quantities, reconstruct


def life_tables_and_projections() -> None:
    for file in sorted((REFERENCE / "life-tables").glob("*.csv")):
        published = pd.read_csv(file)
        ours = life_table(published.filter(["age", "nMx", "nax"]).assign(sex="male")).table
        print(f"{file.stem}: ex within {(ours['ex'] - published['expected_ex']).abs().max():.4f} years")
    for folder in (REFERENCE / "burkina-faso", REFERENCE / "thailand"):
        expected = pd.read_csv(folder / "expected" / "projection.csv")
        both = io.read(folder).run(project).table.merge(expected, on=["year", "sex", "age"])
        print(f"{folder.name}: projection within {(both['count_x'] / both['count_y'] - 1).abs().max():.0e}")


def beside(country: str, file: str) -> pd.DataFrame:
    result: Reconstruction = io.read(REFERENCE / country).run(reconstruct)
    print(f"{country}: {result.diagnostics}")
    expected = pd.read_csv(REFERENCE / country / "expected" / file)
    keys = [key for key in ("quantity", "year", "sex", "age") if key in expected]
    expected = expected.astype({key: result.table[key].dtype for key in keys})
    return result.table.merge(expected, on=keys, suffixes=("", "_r"))


def reconstructions() -> None:
    both = beside("burkina-faso", "posterior.csv")
    is_variance = both["quantity"].str.startswith("variance")
    rest, spread = both[~is_variance], both[~is_variance].eval("sd / sd_r")
    print(f"  means within {rest.eval('abs(mean - mean_r) / sd_r').max():.2f} sd")
    print(f"  sd {spread.min():.2f} to {spread.max():.2f} times the reference's")
    print(f"  variances' medians within {both[is_variance].eval('abs(median / median_r - 1)').max():.0%}")
    for quantity, rows in beside("thailand", "published.csv").groupby("quantity"):
        gap = max((rows[name] - rows[f"{name}_r"]).abs().max() for name in ("lower", "median", "upper"))
        print(f"  {quantity} quantiles within {gap:.3f}")


def rates_from_survival() -> None:
    errors = []
    for code in datasets.countries().index.drop("SOM"):
        tables = life_table(datasets.inputs(code)["mortality"].query("year >= 1980"))
        survival = tables.survival(open_age=75).set_index(["year", "sex"]).sort_index()["proportion"]
        for key, rows in tables.table.groupby(["year", "sex"]):
            at, s = rows.set_index("age"), survival[key].to_numpy()
            exact = [1 - at["lx"][5] / at["lx"][0], *at["mx"].loc[5:70], 1 / at["ex"][75]]
            errors.append(np.append(quantities.under_five_mortality(s), quantities.death_rates(s)[1:]) / exact - 1)
    table = pd.DataFrame(errors, columns=["u5mr", *range(5, 80, 5)]).abs().quantile([0.5, 0.95])
    print(f"Relative error of rates from survival, in {len(errors)} life tables:\n{table.round(3).to_string()}")


if __name__ == "__main__":
    rates_from_survival()
    if not REFERENCE.is_dir():
        raise SystemExit("The reference data are absent: set DEMOGRAPHY_REFERENCE to their folder.")
    life_tables_and_projections()
    reconstructions()
