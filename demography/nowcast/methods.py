"""The methods by name, and their options."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from threadpoolctl import ThreadpoolController

from demography.messages import Catalogue, InputError, Message, require_choice
from demography.nowcast import auto, em, fitting, rivals
from demography.nowcast.fitting import ITERATIONS, Fit
from demography.nowcast.series import LEAST_FINALS, Estimate, Series, without_backfill
from demography.nowcast.state_space import Form

say = Catalogue(__file__)

PAPER = ("trend", "trend-ar")
BIASES = {"trend": "none", "trend-ar": "none", "bias": "constant", "drift": "drifting"}
NAMES = ("auto", *BIASES, *rivals.RIVALS)
HIGHEST_ORDER = 24

# The matrices are tiny. Threads that wait for each other over them make a fit a hundred times slower on a busy machine.
one_thread = partial(ThreadpoolController().limit, limits=1)


@dataclass(frozen=True)
class Method:
    """An option left as None takes the model's own default."""

    name: str
    order: int | None = None
    log: bool | None = None
    seasonal: int | None = None
    fit: str = "ml"
    iterations: int = ITERATIONS

    def __post_init__(self) -> None:
        require_choice(self.name, NAMES)
        require_choice(self.fit, ["ml", "em"])
        if self.name not in BIASES and (self.order, self.log, self.seasonal, self.fit) != (None, None, None, "ml"):
            raise InputError(say("no_options", name=self.name, names=list(BIASES)))
        if self.order is not None and (self.name == "trend" or not 1 <= self.order <= HIGHEST_ORDER):
            raise InputError(say("bad_order", most=HIGHEST_ORDER))
        if self.fit == "em" and (self.name not in PAPER or self.seasonal):
            raise InputError(say("em_for_paper"))

    def form(self, series: Series) -> Form:
        waves = self.seasonal if self.seasonal is not None else 0 if self.name in PAPER else auto.waves_for(series)
        if not 0 <= waves <= series.per_year // 2:
            raise InputError(say("bad_waves", most=int(series.per_year // 2)))
        order = self.order or {"trend": 0, "auto": 1}.get(self.name, 2)
        return Form(
            order, BIASES.get(self.name, "drifting"), waves, self.name not in PAPER if self.log is None else self.log
        )

    def least_finals(self, series: Series) -> int:
        form = self.form(series)
        return LEAST_FINALS + (2 * form.order + 2 * form.waves if self.name in BIASES else 0)

    def fitted(self, series: Series, notes: list[Message]) -> Fit:
        series.require_length(self.least_finals(series))
        with one_thread():
            found = (em.fit if self.fit == "em" else fitting.fit)(series, self.form(series), self.iterations)
        notes += found.notes()
        return found

    def estimate(self, series: Series, notes: list[Message]) -> tuple[Estimate, pd.DataFrame | None]:
        """With `auto`'s scores."""
        series.require_length(self.least_finals(series))
        if self.name in rivals.RIVALS:
            with one_thread():
                return rivals.RIVALS[self.name](series), None
        if self.name not in PAPER:
            series = without_backfill(series, notes)
        if self.name != "auto":
            return self.fitted(series, notes).estimate(), None
        with one_thread():
            choice = auto.choose(series, self.form(series), self.iterations)
        notes += choice.fit.notes()
        weights, errors = (choice.scores.set_index("method")[name] for name in ("weight", "mean_abs_pct_error"))
        if np.isfinite(errors["auto"]):
            notes.append(say("chosen", **weights[auto.CANDIDATES], error=errors["auto"], before=errors["provisional"]))
        return choice.estimate, choice.scores
