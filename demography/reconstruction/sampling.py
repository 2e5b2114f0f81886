"""Draws from the posterior, by nutpie's No-U-Turn sampler, and from the prior, directly."""

import itertools
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from demography.messages import InputError, say
from demography.projection import project_counts
from demography.reconstruction.space import Space

with warnings.catch_warnings():
    warnings.simplefilter("ignore", FutureWarning)  # ArviZ 0.23, which nutpie imports, announces its next version
    import nutpie
    from nutpie.compiled_pyfunc import from_pyfunc

Array = NDArray[np.float64]
Progress = Callable[[int, int], None]

PRIOR_DRAWS = 4000


@dataclass(frozen=True)
class Effort:
    """Draws kept and tuning steps, for each chain. A higher acceptance rate means smaller, safer steps."""

    draws: int = 1000
    tune: int = 400
    chains: int = 4
    acceptance: float = 0.8


@dataclass(frozen=True)
class Chains:
    positions: Array  # chain, draw, parameter
    diverging: NDArray[np.bool_]  # chain, draw
    leapfrog_steps: NDArray[np.int64]  # chain, draw


def sample_posterior(space: Space, effort: Effort, seed: int, progress: Progress | None = None) -> Chains:
    done = itertools.count(1)

    def record(position: Array) -> dict[str, Array]:
        if progress:
            progress(next(done), effort.chains * (effort.tune + effort.draws))
        return {"position": position.copy()}

    space.log_density(_starting_point(space, seed))  # compile here, where Ctrl-C works, and not in the sampler's thread
    model = from_pyfunc(
        space.size,
        lambda: space.log_density,
        lambda *_: record,
        [np.dtype(np.float64)],
        [(space.size,)],
        ["position"],
        make_initial_point_fn=lambda chain_seed: _starting_point(space, chain_seed),
    )
    # A blocking call would swallow Ctrl-C and return the unfinished chains as if they were the result.
    sampler = nutpie.sample(
        model,
        draws=effort.draws,
        tune=effort.tune,
        chains=effort.chains,
        seed=seed,
        cores=1,  # each gradient is called from Python, so threads would only queue for its lock
        target_accept=effort.acceptance,
        save_warmup=False,
        progress_bar=False,
        blocking=False,
    )
    try:
        trace = sampler.wait()
    except KeyboardInterrupt:
        sampler.cancel()
        raise
    except RuntimeError as error:
        raise InputError(say("sampler_failed", reason=str(error).splitlines()[0])) from error
    stats = trace.sample_stats
    return Chains(trace.posterior["position"].values, stats["diverging"].values, stats["n_steps"].values.astype(int))


def sample_prior(space: Space, seed: int) -> Array:
    """Positions drawn from the prior, less those whose projection has a negative count or overflows."""
    random = np.random.default_rng(seed)
    with np.errstate(all="ignore"):
        variances = space.beta / random.gamma(space.alpha, size=(PRIOR_DRAWS, len(space.alpha)))
        positions = space.position(random.standard_normal((PRIOR_DRAWS, len(space.centre))), np.log(variances) / 2)
        counts = project_counts(*space.unpack(positions)[:2])
    return positions[((counts >= 0) & np.isfinite(counts)).all(axis=(1, 2, 3))]


def _starting_point(space: Space, seed: int) -> Array:
    """Chains start apart, so that R-hat can tell whether they meet, but near enough for every count to be positive."""
    random = np.random.default_rng(seed)
    return space.position(random.uniform(-1, 1, len(space.centre)), random.uniform(-4.5, -2.5, len(space.alpha)))
