"""The components of change as arrays on a model's grid, assembled from tidy tables."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from demography.ages import STEP, five_year_groups
from demography.censuses import SEXES, highest_open_age
from demography.life_table import life_table, require_open_age
from demography.messages import InputError, Message, located, say
from demography.preparation import fertility_by_period, fertility_schedules, interpolate_survival, period_means
from demography.tables import age_groups, series

Array = NDArray[np.float64]
Tables = Mapping[str, pd.DataFrame]

DEFAULT_SRB = 1.05
DEFAULT_OPEN_AGE = 75
MOST_STEPS = 100


@dataclass(frozen=True)
class Grid:
    """Five-year steps from `start`, and five-year age groups up to `open_age` and over."""

    start: int
    steps: int
    open_age: int
    sexes: tuple[str, ...]

    @property
    def years(self) -> list[int]:
        return [self.start + STEP * step for step in range(self.steps + 1)]

    @property
    def periods(self) -> list[int]:
        return self.years[:-1]

    @property
    def ages(self) -> list[int]:
        return list(range(0, self.open_age + STEP, STEP))


@dataclass(frozen=True)
class Components:
    """What drives a projection. Every array may have leading axes, such as one for draws."""

    fertility: Array  # period, age
    survival: Array  # period, sex, age and one more
    migration: Array  # period, sex, age
    srb: Array  # period


def make_grid(tables: Tables, start: int, end: float, open_age: int | None) -> Grid:
    """The grid that starts at the census of `start` and reaches `end`."""
    population = tables["population"]
    if not start < end <= start + STEP * MOST_STEPS:
        raise InputError(say("bad_end", start=start, end=end))
    if set(population["sex"]) == {"male"}:
        raise InputError(say("no_women").at(table="population"))
    if "survival" not in tables and "mortality" not in tables:
        raise InputError(say("no_mortality"))
    if open_age is None:
        open_age = highest_open_age(population[population["year"] == start])
    if open_age is None:
        groups = age_groups(tables["survival"]) if "survival" in tables else []
        open_age = max(group.lower for group in groups) - STEP if groups else DEFAULT_OPEN_AGE
    require_open_age(open_age)
    sexes = SEXES[:1] if set(population["sex"]) == {"female"} else SEXES
    return Grid(start, int(np.ceil((end - start) / STEP)), open_age, sexes)


def are_periods(years: Iterable[int], start: int) -> bool:
    """Whether these years are a model's own periods: on its grid, and with none left out."""
    ordered = np.unique(list(years))
    return (ordered[0] - start) % STEP == 0 and bool((np.diff(ordered) == STEP).all())


def assemble(tables: Tables, grid: Grid, notes: list[Message]) -> Components:
    """Each component for every period, with a note on whatever was interpolated, held or assumed."""
    with located(notes, table="fertility"):
        fertility = _fertility(tables["fertility"], grid, notes)
    if "survival" in tables:
        if "mortality" in tables:
            notes.append(say("survival_preferred"))
        survival = _proportions("survival", tables["survival"], grid, notes)
    else:
        survival = _survival_from_mortality(tables["mortality"], grid, notes)
    if "migration" in tables:
        migration = _proportions("migration", tables["migration"], grid, notes)
    else:
        notes.append(say("no_migration"))
        migration = np.zeros((grid.steps, len(grid.sexes), len(grid.ages)))
    if "srb" in tables:
        with located(notes, table="srb"):
            srb = _by_period(tables["srb"].set_index("year")["ratio"], grid, notes)
    else:
        notes.append(say("default_srb", ratio=DEFAULT_SRB))
        srb = np.full(grid.steps, DEFAULT_SRB)
    return Components(fertility, survival, migration, srb)


def _fertility(table: pd.DataFrame, grid: Grid, notes: list[Message]) -> Array:
    schedules, tfr = fertility_schedules(table)
    if are_periods(tfr.index, grid.start) and len(schedules) == len(tfr):
        rates = pd.DataFrame(_by_period(schedules, grid, notes), columns=schedules.columns)
    else:
        notes.append(say("fertility_smoothed"))
        _note_reach(tfr.index, grid, notes)
        rates = fertility_by_period(table, grid.periods).pivot(index="year", columns="age", values="rate")
    if any(age >= grid.open_age for age in rates.columns):
        raise InputError(say("births_in_open_group", open_age=grid.open_age))
    return rates.reindex(columns=grid.ages, fill_value=0.0).to_numpy(float)


def _survival_from_mortality(mortality: pd.DataFrame, grid: Grid, notes: list[Message]) -> Array:
    tables = life_table(mortality)
    notes.extend(tables.notes)
    survival = tables.survival(open_age=grid.open_age)
    by_sex = []
    with located(notes, table="mortality"):
        for sex in grid.sexes:
            rows = _rows_of(sex, survival, grid, notes).fillna({"year": grid.start})
            if not are_periods(rows["year"], grid.start):
                notes.append(say("interpolated"))
                _note_reach(rows["year"], grid, notes)
                rows = interpolate_survival(rows, grid.periods)
            by_sex.append(_by_period(rows.pivot(index="year", columns="age", values="proportion"), grid, notes))
        last_age = tables.table.groupby(["year", "sex"], dropna=False)["age"].max().min()
        if last_age <= grid.open_age:
            notes.append(say("life_table_short", last=f"{last_age}+"))
    return np.stack(by_sex, axis=1)


def _proportions(name: str, table: pd.DataFrame, grid: Grid, notes: list[Message]) -> Array:
    """Survival or migration, which belong to a period, so that their `year` is always its start."""
    expected = [group.lower for group in five_year_groups(grid.open_age + STEP * (name == "survival"))]
    by_sex = []
    with located(notes, table=name):
        for sex in grid.sexes:
            by_year = {}
            for place, rows in series(_rows_of(sex, table, grid, notes)):
                found = [group.lower for group in age_groups(rows)]
                if found != expected:
                    odd = sorted(set(found) ^ set(expected)) or found
                    raise InputError(say(f"{name}_ages", last=expected[-1], odd=odd).at(**place))
                by_year[place["year"]] = rows["proportion"].to_numpy()
            wide = pd.DataFrame.from_dict(by_year, orient="index")
            if not are_periods(wide.index, grid.start):
                if missing := _missing_between(list(wide.index), grid):
                    raise InputError(say("missing_periods", years=missing).at(sex=sex))
                wide.index += STEP / 2
            by_sex.append(_by_period(wide, grid, notes))
    proportions = np.stack(by_sex, axis=1)
    if name == "survival" and (proportions[..., -1] == 1).any():
        raise InputError(say("nobody_dies").at(table=name, age=expected[-1]))
    return proportions


def _missing_between(years: list[int], grid: Grid) -> list[int]:
    """Periods left out of a table that is otherwise on the grid."""
    if any((year - grid.start) % STEP for year in years):
        return []
    return [year for year in range(years[0], years[-1], STEP) if year not in years]


def _rows_of(sex: str, table: pd.DataFrame, grid: Grid, notes: list[Message]) -> pd.DataFrame:
    given = set(table["sex"])
    if sex in given:
        if unused := sorted(set(table["year"].dropna()) - set(table.loc[table["sex"] == sex, "year"].dropna())):
            notes.append(say("sex_lacks_years", years=unused).at(sex=sex))
        return table[table["sex"] == sex]
    if "both" not in given:
        raise InputError(say("missing_sex", sex=sex))
    notes.append(say("both_for_each", sex=sex))
    return table[table["sex"] == "both"]


def _by_period(by_year: pd.DataFrame | pd.Series, grid: Grid, notes: list[Message]) -> Array:
    if not are_periods(by_year.index, grid.start):
        notes.append(say("interpolated"))
        _note_reach(by_year.index, grid, notes)
        return period_means(by_year, grid.periods)
    if held := [period for period in grid.periods if period not in by_year.index]:
        notes.append(say("periods_held", years=held))
    return by_year.loc[np.clip(grid.periods, by_year.index.min(), by_year.index.max())].to_numpy(float)


def _note_reach(years: Iterable[float], grid: Grid, notes: list[Message]) -> None:
    known = sorted(years)
    if held := [period for period in grid.periods if period + STEP <= known[0] or period >= known[-1]]:
        notes.append(say("periods_held", years=held))
