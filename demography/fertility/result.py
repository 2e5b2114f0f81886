"""The fitted model, and the decomposition of a difference in fertility."""

from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
import pandas as pd
from scipy.special import exprel

from demography.fertility.indices import INDICES
from demography.fertility.inputs import KEYS, NATIONAL
from demography.messages import InputError, say
from demography.results import Result

Case = int | tuple[int, str]

FACTORS = [*INDICES, "residual"]


@dataclass(frozen=True, repr=False, eq=False)
class Determinants(Result):
    """`table` has year, area, cm, cc, ci, ca, tfr_model, residual, tf, tm and tn; then tfr, the model's TFR at a total
    fecundity of 13 and 17 (tfr_model_least, tfr_model_most), and teenage_rule.

    `intervals` has year, area, quantity, estimate, lower, upper and se, for whatever a given standard error reaches.
    """

    intervals: pd.DataFrame

    def summary(self) -> pd.DataFrame:
        """The indices, and the observed TFR beside the model's."""
        return self.table[[*KEYS, *INDICES, "tfr", "tfr_model", "residual"]]

    def decompose(self, start: Case, end: Case) -> pd.DataFrame:
        """Each factor's part in the change of the TFR, in births and as a share. A case is a year, or (year, area).

        Births are ln(C1 / C0) times the logarithmic mean of the two TFRs, and add up to the change. They stay finite
        when the TFR does not move; the shares are then blank.
        """
        first, last = self._row(start), self._row(end)
        log_change = np.log(last["tfr"] / first["tfr"])
        logs = np.log((last[FACTORS] / first[FACTORS]).to_numpy(float))
        births = first["tfr"] * exprel(log_change) * logs
        shares = logs / log_change if abs(log_change) > 1e-12 else np.nan
        return pd.DataFrame({"factor": FACTORS, "births": births, "share": shares})

    def changes(self) -> pd.DataFrame:
        """The decomposition between successive years of each area, then between each year's areas but the national."""
        pairs: list[tuple[tuple[int, str], tuple[int, str]]] = []
        for area, rows in self.table.groupby("area", sort=False):
            pairs += pairwise((year, area) for year in sorted(rows["year"]))
        for year, rows in self.table[self.table["area"] != NATIONAL].groupby("year"):
            pairs += combinations([(year, area) for area in rows["area"]], 2)
        rows = [(*start, *end, *row) for start, end in pairs for row in self.decompose(start, end).to_numpy()]
        return pd.DataFrame(rows, columns=["from_year", "from_area", "to_year", "to_area", "factor", "births", "share"])

    def _row(self, case: Case) -> pd.Series:
        areas = self.table["area"].unique()
        key = case if isinstance(case, tuple) else (case, areas[0] if len(areas) == 1 else NATIONAL)
        table = self.table.set_index(KEYS)
        if key not in table.index:
            cases = [f"{year}:{area}" for year, area in table.index]
            raise InputError(say("bad_choice", value="{}:{}".format(*key), choices=cases))
        return table.loc[key]
