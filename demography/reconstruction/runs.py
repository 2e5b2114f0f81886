"""Running the sampler until it converges, and gathering its draws into a result."""

from dataclasses import replace

import numpy as np
import xarray as xr

from demography.components import Components
from demography.messages import InputError, Message, distinct, say
from demography.reconstruction.diagnostics import Diagnostics, convergence_warnings
from demography.reconstruction.model import Model
from demography.reconstruction.quantities import derive
from demography.reconstruction.result import Reconstruction
from demography.reconstruction.sampling import Effort, Progress, sample_posterior, sample_prior
from demography.reconstruction.space import Space
from demography.reconstruction.summaries import compare_censuses, summarise

MOST_RUNS = 3
FEW_DIVERGENCES = 4
SMALL_STEPS = 0.98
ACCEPTANCE_RATES = (0.9, SMALL_STEPS, 0.995)
LONGER = {"draws": 3000, "tune": 800}
LEAST = {"draws": 10, "tune": 10, "chains": 2, "seed": 0}


def fit(
    model: Model,
    draws: int | None,
    tune: int | None,
    chains: int,
    seed: int,
    progress: Progress | None,
    notes: list[Message],
) -> Reconstruction:
    settings = {"draws": draws, "tune": tune, "chains": chains, "seed": seed}
    given = {name: value for name, value in settings.items() if value is not None}
    for name, value in given.items():
        if not isinstance(value, int | np.integer) or not LEAST[name] <= value < 2**63:
            raise InputError(say("bad_setting", name=name, value=value, least=LEAST[name]))
    effort = Effort(**{name: int(value) for name, value in given.items() if name != "seed"})
    if len(model.observations) < model.baseline.size:
        # So few counts leave the variances their heavy tails, where long steps always diverge.
        effort = replace(effort, acceptance=SMALL_STEPS)
    space = Space(model)
    for _ in range(MOST_RUNS - 1):
        result = _run(model, space, effort, int(seed), progress, notes)
        further = _further(effort, result.diagnostics, may_lengthen=draws is None and tune is None)
        if further == effort:
            return result
        effort = further
        del result  # its draws are large
    return _run(model, space, effort, int(seed), progress, notes)


def _further(effort: Effort, found: Diagnostics, may_lengthen: bool) -> Effort:
    """Smaller steps cure divergences, and more draws cure slow mixing."""
    if found.divergences > FEW_DIVERGENCES and effort.acceptance >= SMALL_STEPS and effort.draws >= LONGER["draws"]:
        return effort  # both cures have been tried, and the fault is in the posterior's shape
    if found.divergences:
        least = SMALL_STEPS if found.divergences > FEW_DIVERGENCES else 0
        rates = [rate for rate in ACCEPTANCE_RATES if rate > effort.acceptance and rate >= least]
        effort = replace(effort, acceptance=min(rates, default=effort.acceptance))
    return replace(effort, **LONGER) if may_lengthen and not found.mixed else effort


def _run(
    model: Model, space: Space, effort: Effort, seed: int, progress: Progress | None, notes: list[Message]
) -> Reconstruction:
    chains = sample_posterior(space, effort, seed, progress)
    as_one_draw = Components(**{name: value[None, None] for name, value in vars(model.initial).items()})
    initial = derive(model, model.baseline[None, None], as_one_draw, {})
    with np.errstate(all="ignore"):  # in the prior's far tails survival rounds to 0 or 1
        posterior = derive(model, *space.unpack(chains.positions))
        prior = derive(model, *space.unpack(sample_prior(space, seed)[None]))
        table = summarise(posterior, prior, initial)
    diagnostics = Diagnostics(
        rhat=float(table["rhat"].max()),
        ess=float(table["ess"].min()),
        divergences=int(chains.diverging.sum()),
        chains=effort.chains,
        draws=effort.draws,
        tune=effort.tune,
        seed=seed,
    )
    statistics = {"diverging": chains.diverging, "n_steps": chains.leapfrog_steps}
    by_draw = {name: (("chain", "draw"), value) for name, value in statistics.items()}
    sample_stats = xr.Dataset(by_draw, {axis: posterior[axis] for axis in ("chain", "draw")})
    return Reconstruction(
        table=table,
        notes=distinct([*convergence_warnings(diagnostics), *notes, say("rates_from_survival")]),
        diagnostics=diagnostics,
        priors=model.priors,
        censuses=compare_censuses(model, posterior, initial),
        draws=xr.DataTree.from_dict({"posterior": posterior, "prior": prior, "sample_stats": sample_stats}),
    )
