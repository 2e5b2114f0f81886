"""The Markov chain beside "nothing changes": on the DHS model calendars, and on Egypt from 2000 to 2008."""

import pandas as pd
from timing import REFERENCE

from demography import datasets, io
from demography.contraception import backtest, project_users

METHODS = ["pill", "iud", "injectable"]


def egypt() -> pd.DataFrame:
    """Prevalence among married women in 2008. Each forecast is a change, applied to the survey's figure for 2000.

    `later_rates` is no forecast: it is given the discontinuation that the surveys of 2003 to 2008 found.
    """
    surveys = pd.read_csv(REFERENCE / "arab-states" / "method-mix.csv").query("iso3 == 'EGY'").set_index("start_year")
    wide = pd.read_csv(REFERENCE / "contraception" / "egypt-discontinuation.csv")
    wide = wide.assign(year=wide["survey"].str[2:6].astype(int)).query("method in ('Pill', 'IUD', 'Injectables')")
    rates = wide.melt(["year", "method"], ["any_reason", "failure", "switched"], "reason", "rate")
    women = datasets.un_estimates("EGY", "population").query("sex == 'female'")
    table = surveys.loc[[2008, 2000], METHODS].set_axis(["observed", "unchanged"]).T / 100
    for name, years in {"chain": [2000], "later_rates": [2000, 2003, 2005, 2008]}.items():
        known = rates[rates["year"].isin(years)]
        result = datasets.inputs("EGY").run(project_users, until=2008, women=women, discontinuation=known)
        users = result.summary().pivot(index="year", columns="method", values="users")
        prevalence = users.div(result.women.set_index("year")["married"], axis=0)
        table[name] = table["unchanged"] * prevalence.loc[2008] / prevalence.loc[2000]
    return table


if __name__ == "__main__":
    calendars = io.read(REFERENCE / "contraception" / "dhs-model-calendar.csv")
    for months in (12, 24, 36):
        print(f"The model calendars, {months} months ahead\n{calendars.run(backtest, months=months)}\n")
    found = egypt()
    errors = found.drop(columns="observed").sub(found["observed"], axis=0).abs().mean()
    print(f"Egypt in 2008\n{found.round(4)}\nMean absolute error\n{errors.round(4).to_string()}")
