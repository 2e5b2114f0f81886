"""One country's tables, and the results that more than one section needs, each computed once."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from demography import datasets
from demography.ages import STEP, parse_age
from demography.components import are_periods
from demography.coverage import Coverage, adjust_census, dual_system
from demography.io import Inputs
from demography.layouts import SURVEY_TABLES
from demography.messages import Catalogue, InputError, Message
from demography.preparation import fertility_schedules

if TYPE_CHECKING:
    from demography.reconstruction import Reconstruction

say = Catalogue(__file__)


@dataclass(frozen=True, eq=False)
class Study:
    code: str
    own: Inputs = field(default_factory=Inputs)  # the user's tables
    seed: int = 0
    draws: int | None = None
    tune: int | None = None
    progress: Callable[[int, int], None] | None = None
    procedure: str = "c"
    adjusted_year: int | None = None

    @cached_property
    def inputs(self) -> Inputs:
        inputs = datasets.under(self.own, self.code)
        if "population" in inputs and set(inputs["population"]["sex"]) == {"female"}:
            raise InputError(say("both_sexes_needed").at(**inputs.places["population"]))
        return inputs

    @cached_property
    def country(self) -> Message:
        return Message("country", dict(datasets.countries().loc[self.code]))

    def un(self, series: str, *, projected: bool = False) -> pd.DataFrame:
        """The UN's estimates, and with `projected` its projections too."""
        table = datasets.un_estimates(self.code, series)
        return (table if projected else table[~table["projected"]]).drop(columns="projected")

    def un_totals(self, *, projected: bool = False) -> pd.Series:
        return self.un("annual_population", projected=projected).groupby("year")["count"].sum()

    def un_tfr(self, *, projected: bool = False) -> pd.Series:
        return STEP * self.un("fertility", projected=projected).groupby("year")["rate"].sum()

    @cached_property
    def fertility(self) -> tuple[pd.DataFrame, pd.Series]:
        """Rates by year and age, and each year's TFR."""
        return fertility_schedules(self.inputs["fertility"])

    @property
    def fertility_is_by_period(self) -> bool:
        """Whether a year of the fertility table starts a five-year period, as the reconstruction takes it to."""
        years = self.fertility[1].index
        start = self.inputs["population"]["year"].min() if "population" in self.inputs else None
        return start is not None and len(years) == len(self.fertility[0]) and are_periods(years, start)

    @cached_property
    def reconstruction(self) -> "Reconstruction | None":
        censuses = self.inputs["population"]["year"].nunique() if "population" in self.inputs else 0
        if censuses < 2 or not {"mortality", "survival"} & set(self.inputs):
            if self.adjusted_year is not None:
                raise InputError(say("nothing_to_adjust_for"))
            return None
        from demography.reconstruction import reconstruct  # slow to import, and most countries bundle no census

        inputs = self.inputs
        if self.adjusted_year is not None:
            inputs = with_adjusted_census(inputs, self.adjusted_year, self.procedure, self.coverage)
        return inputs.run(reconstruct, seed=self.seed, draws=self.draws, tune=self.tune, progress=self.progress)

    @cached_property
    def coverage(self) -> Coverage | None:
        if SURVEY_TABLES.isdisjoint(self.inputs):
            return None
        return self.inputs.run(dual_system, procedure=self.procedure)

    @cached_property
    def structure(self) -> pd.DataFrame:
        """The best estimate of year, sex, age (a lower bound) and count: the reconstruction's, else the UN's."""
        if self.reconstruction is None:
            table = self.un("population")
            return table.assign(age=[parse_age(label).lower for label in table["age"]])
        cells = self.reconstruction.select("population")
        totals = self.reconstruction.select("total_population").query("sex == 'both'").set_index("year")["median"]
        # Medians do not add up, so the cells are scaled to the total that the report prints.
        factors = totals / cells.groupby("year")["median"].sum()
        table = cells.assign(count=cells["median"] * cells["year"].map(factors))[["year", "sex", "age", "count"]]
        return table.astype({"year": int, "age": int})

    def bundled_sources(self, *tables: str) -> list[str]:
        """The sources of those tables that still hold bundled rows."""
        return [
            datasets.source_of_input(self.code, name)
            for name in tables
            if name in self.inputs and len(self.inputs[name]) > len(self.own.get(name, ()))
        ]

    def own_years(self, table: str) -> set[int]:
        """The years of a table that the user supplied."""
        return set(self.own[table]["year"]) if table in self.own else set()

    def own_files(self) -> list[str]:
        places = [self.own.places[name] for name in self.own if name in self.own.places]
        return list(dict.fromkeys(Path(place["file"]).name for place in places))

    def source(self, *tables: str, also: tuple[str, ...] = (), computed: bool = False) -> Message:
        """The line under a table or figure that rests on these inputs, and `also` on these bundled sources."""
        keys = dict.fromkeys([*self.bundled_sources(*tables), *also])
        names = [Message(key, datasets.sources()[key]["short"]) for key in keys]
        if any(name in self.own for name in tables):
            names.insert(0, say("own_tables"))
        return say("computed_from" if computed else "source", names=names)


def with_adjusted_census(inputs: Inputs, year: int, procedure: str, known: Coverage | None = None) -> Inputs:
    """The inputs with one census corrected by their own post-enumeration survey, whose result may be `known`."""
    adjusted = inputs.run(adjust_census, coverage=known or inputs.run(dual_system, procedure=procedure), year=year)
    return replace(inputs, tables={**inputs, "population": adjusted.table}, notes=adjusted.notes)
