"""Whether the chains can be trusted."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from demography.messages import Message, say

with warnings.catch_warnings():
    warnings.simplefilter("ignore", FutureWarning)  # ArviZ 0.23 announces its next version
    import arviz

import xarray as xr

Array = NDArray[np.float64]

HIGHEST_RHAT = 1.01
LEAST_ESS = 400


@dataclass(frozen=True)
class Diagnostics:
    """The worst rank-normalised R-hat and bulk effective sample size of any quantity, and the effort behind them."""

    rhat: float
    ess: float
    divergences: int
    chains: int
    draws: int
    tune: int
    seed: int

    @property
    def mixed(self) -> bool:
        """Whether R-hat is at most 1.01 and the effective sample size at least 400."""
        return bool(self.rhat <= HIGHEST_RHAT and self.ess >= LEAST_ESS)

    @property
    def converged(self) -> bool:
        """Whether the chains have mixed, with no divergence."""
        return self.mixed and self.divergences == 0


def convergence_warnings(found: Diagnostics) -> list[Message]:
    if found.converged:
        return []
    limits = {"rhat_limit": HIGHEST_RHAT, "ess_limit": LEAST_ESS}
    return [say("not_converged", rhat=found.rhat, ess=found.ess, divergences=found.divergences, **limits)]


def ess_and_rhat(draws: Array) -> tuple[Array, Array]:
    """For each column of draws by chain, draw and column. A column that never changes has neither."""
    moving = np.ptp(draws, axis=(0, 1)) > 0
    dataset = xr.Dataset({"x": (("chain", "draw", "column"), draws[..., moving])})
    ess, rhat = np.full((2, draws.shape[-1]), np.nan)
    if moving.any():
        with np.errstate(divide="ignore", invalid="ignore"):  # a chain that is stuck has no variance
            ess[moving] = np.nan_to_num(arviz.ess(dataset)["x"].values, nan=0)
            rhat[moving] = np.nan_to_num(arviz.rhat(dataset)["x"].values, nan=np.inf, posinf=np.inf)
    return ess, rhat
