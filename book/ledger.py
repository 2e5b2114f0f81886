"""Every printed number that the book checks, beside ours. Each verdict follows from the two."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from demography import datasets
from demography.coverage import dual_system
from demography.fertility import bongaarts, required_prevalence


class Entry(NamedTuple):
    """`what` is terms of the glossary, years and symbols. `slack` is the difference that rounding allows."""

    table: str
    what: tuple[object, ...]
    printed: float
    ours: float = np.nan
    slack: float = 0

    @property
    def verdict(self) -> str:
        if np.isnan(self.ours):
            return "not_published"
        return "reproduced" if abs(self.ours - self.printed) <= self.slack * (1 + 1e-9) else "misprint"


def ledger() -> pd.DataFrame:
    papers = {
        "abed2022": _abed,
        "chaoubi": _chaoubi,
        "hassan": _hassan,
        "elbolkiny": _elbolkiny,
        "mostafa2023": _mostafa,
    }
    entries = [(paper, entry) for paper, read in papers.items() for entry in read() if not np.isnan(entry.printed)]
    return pd.DataFrame({"paper": paper, **entry._asdict(), "verdict": entry.verdict} for paper, entry in entries)


def _abed() -> Iterator[Entry]:
    ours = dual_system(datasets.printed("coverage-example"), procedure="unscaled").summary().set_index("indicator")
    for name, printed, decimals in datasets.printed("coverage-indicators").to_numpy():
        yield Entry("in_text", (name,), printed, ours.loc[name, "estimate"], 0.5 / 10**decimals)


def _chaoubi() -> Iterator[Entry]:
    result = datasets.inputs("DZA").run(bongaarts)
    ours, rates = result.table.set_index(["year", "area"]), datasets.printed("algeria-rates").assign(area="national")
    paper = datasets.printed("algeria-indices").merge(rates, "left").set_index(["year", "area"])
    columns = {"tfr_model": ("1", "tfr_model"), "tf": ("2", "tf"), "tm": ("2", "tm"), "tn": ("2", "tn")}
    for name, (table, column) in (columns | {"cm": ("3", "cm_table3"), "residual": ("3", "ca_table3")}).items():
        for case, row in paper.iterrows():
            value, from_indices = ours.loc[case, name], (0.0005 / row[["cm", "cc", "ci"]]).sum() * (name != "cm")
            slack = (0.0005 if table == "3" else 0.005) + value * from_indices
            yield Entry(table, (name, *case), row[f"printed_{column}"], value, slack)
    for row in datasets.printed("algeria-decomposition").to_dict("records"):
        start, end = (row["from_year"], row["from_area"]), (row["to_year"], row["to_area"])
        for part in result.decompose(start, end).query("factor != 'ca'").itertuples():
            what, column = (part.factor, *start, *end), part.factor.replace("residual", "ca")
            yield Entry("4", what, row[f"pct_{column}"], 100 * part.share, 0.05)
            yield Entry("5", what, row[f"births_{column}"], part.births, 0.005)
        yield Entry("5", ("change", *start, *end), row["births_total"], ours["tfr"][end] - ours["tfr"][start], 0.005)
    today: dict[str, Any] = {"tfr": 2.7, "prevalence": 0.571, "effectiveness": 0.793}
    yield Entry("6", ("reduction",), 0.222, required_prevalence(goal=2.1, **today).table["reduction"].item(), 0.0005)
    rounded = required_prevalence(goal=2.7 * (1 - 0.222), **today).table["prevalence"].item()
    yield Entry("6", ("prevalence",), 70.34, 100 * rounded, 0.01)  # from its own rounded reduction, and cut short


def _hassan() -> Iterator[Entry]:
    sample, paper = (datasets.printed(name).set_index("age") for name in ("egypt-users", "egypt-iud"))
    for method, rate in {"pill": 0.49, "iud": 0.14, "injectable": 0.49}.items():
        for age, row in sample.iterrows():
            use, printed = row[method] / row["women"], row[f"p_use_{method}"]
            rounding = 0.005 if printed == round(printed, 2) else 0.0005
            yield Entry("appendix_2", ("p_use", method, age), printed, use, rounding)
            yield Entry(
                "appendix_2", ("p_stop", method, age), row[f"p_stop_{method}"], use * rate, 0.0005 + rate * rounding
            )
    yield Entry("results", ("women", 1996, "15-19"), 3229, 14_775 - paper["women_1996"].iloc[1:].sum(), 3.5)
    for year, printed in {1997: 0.998, 1998: 0.996, 1999: 0.995, 2000: 0.998}.items():
        ours = paper[f"est_pct_{year}"].corr(paper[f"obs_pct_{year}"])
        yield Entry("results", ("correlation", year), printed, ours, 0.0006)  # the columns are themselves rounded
        yield from (Entry("results", ("users", year, age), value) for age, value in paper[f"users_{year}"].items())
    for name in ("stay", "advance"):
        yield from (Entry("program", (f"p_{name}", age), value) for age, value in paper[name].items())


def _elbolkiny() -> Iterator[Entry]:
    for _, row in datasets.printed("qatar-parameters").iterrows():
        case = (row["model"].replace("_", "-"), row["age"])
        weight = row["var_provisional"] / (row["var_common"] + row["var_provisional"])
        yield Entry("1", ("weight", *case), row["omega"], weight, 0.0001)
        yield from (Entry("1", (name, *case), value) for name, value in row.drop(["age", "model", "omega"]).items())
    names = {"structural": "trend-ar", "transfer_function": "transfer"}
    for _, row in datasets.printed("qatar-errors").iterrows():
        for name in ("mean_abs_pct_error", "max_abs_pct_error"):
            yield Entry("2", (name, names.get(row["method"], row["method"]), row["age"]), row[name])


def _mostafa() -> Iterator[Entry]:
    for _, row in datasets.printed("egypt-reconstruction").iterrows():
        yield Entry("in_text", tuple(row.drop("value").dropna()), row["value"])
