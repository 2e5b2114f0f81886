"""Commodities and couple-years of protection, from years of use and new starts."""

import numpy as np
import pandas as pd

from demography.messages import Catalogue, InputError, Message

say = Catalogue(__file__)

# USAID's factors, as in data/couple-year-factors.csv: three-monthly injections, copper IUDs and three-year implants.
UNITS_PER_CYP = {"pill": 15, "injectable": 4, "condom": 120}
CYP_PER_UNIT = {"iud": 4.6, "implant": 2.5, "sterilisation": 10, "vasectomy": 10, "lam": 0.25}
NO_SUPPLIES = ("lam", "rhythm", "withdrawal")
FACTORS = ["units_per_cyp", "cyp_per_unit"]


def needed(table: pd.DataFrame, own: pd.DataFrame | None, notes: list[Message]) -> pd.DataFrame:
    """A method that is used up needs units for each year of use. One that lasts needs a unit for each start."""
    factors = pd.DataFrame({"units_per_cyp": UNITS_PER_CYP, "cyp_per_unit": CYP_PER_UNIT})
    if own is not None:
        given = own.reindex(columns=FACTORS).notna()
        for row in own.index[given.all(axis=1)]:
            raise InputError(say("both_factors").at(table="supply_factors", row=row))
        for column, others in zip(FACTORS, (CYP_PER_UNIT, UNITS_PER_CYP), strict=True):
            for row in own.index[given[column] & own["method"].isin(others)]:
                raise InputError(say(f"not_{column}").at(table="supply_factors", row=row, column=column))
        for row, method in own.loc[~own["method"].isin(table["method"]), "method"].items():
            notes.append(say("factor_unused").at(table="supply_factors", row=row, method=method))
        factors = pd.concat([factors.drop(own["method"], errors="ignore"), own.set_index("method")])
    years = table.dropna(subset="starts").groupby(["year", "method"], sort=False)[["user_years", "starts"]].sum()
    rows = years.reset_index().join(factors, on="method")
    lasting = rows["cyp_per_unit"].notna()
    units = np.where(lasting, rows["starts"], rows["user_years"] * rows["units_per_cyp"])
    cyp = (rows["starts"] * rows["cyp_per_unit"]).fillna(rows["user_years"].where(rows["units_per_cyp"].notna()))
    rows = rows.assign(units=np.where(rows["method"].isin(NO_SUPPLIES), 0, units), cyp=cyp)
    if len(unknown := rows.loc[rows["units"].isna(), "method"].unique()):
        notes.append(say("no_factor", methods=list(unknown)))
    return rows[["year", "method", "user_years", "starts", "units", "cyp", *FACTORS]]
