"""The space that the sampler moves in, and the way from a position in it back to a projection's inputs.

An input's deviation from its initial estimate is its coordinate times a scale, sd^(1 - c) / sqrt(1 + sd^2 I). The scale
changes how well the sampler mixes and never the posterior. With c = I = 0 it is the non-centred form, which suits an
input that the censuses say little of. Migration and the baseline, of which they say much, are half centred. A rate's I
is the censuses' information on it, so its scale stops growing where they begin to bind; without that, the heavy tail of
a variance makes the sampler diverge.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit

from demography.cells import QUANTITIES
from demography.components import Components
from demography.projection import project_counts
from demography.reconstruction.kernel import log_density
from demography.reconstruction.model import Model

Array = NDArray[np.float64]
Transform = Callable[[Array], Array]

TO_NORMAL: dict[str, Transform] = {"survival": logit, "migration": np.asarray}
FROM_NORMAL: dict[str, Transform] = {"survival": expit, "migration": np.asarray}

CENTRING = {"migration": 0.5, "population": 0.5}
TYPICAL_CENSUS_SD = 0.07


class Space:
    """A model laid out for `kernel.log_density`."""

    def __init__(self, model: Model) -> None:
        self.initial = {**vars(model.initial), "population": model.baseline}
        self.estimated: list[str] = list(model.priors["quantity"])
        self.alpha, self.beta = (model.priors[name].to_numpy(float) for name in ("alpha", "beta"))
        self.centring = np.array([CENTRING.get(name, 0.0) for name in self.estimated])
        with np.errstate(divide="ignore"):
            normal = {name: TO_NORMAL.get(name, np.log)(self.initial[name]) for name in QUANTITIES}
        # Zero fertility and certain survival are infinite on the normal scale, and stay as they are.
        self.free = {name: np.isfinite(normal[name]) & (name in self.estimated) for name in QUANTITIES}
        self.centre = np.concatenate([normal[name][self.free[name]] for name in QUANTITIES])
        self.members = np.array([self.free[name].sum() for name in self.estimated])
        self.size = len(self.centre) + len(self.estimated)
        self.information = self._information(model)
        ends = self.members.cumsum()
        self._arguments = (
            np.concatenate([self.initial[name].ravel() for name in QUANTITIES]),
            self.centre,
            self.information,
            np.flatnonzero(np.concatenate([self.free[name].ravel() for name in QUANTITIES])),
            np.column_stack([[QUANTITIES.index(name) for name in self.estimated], ends - self.members, ends]),
            np.column_stack([self.alpha, self.beta, self.centring]),
            np.array([model.grid.steps, *model.baseline.shape]),
            *_observation_arrays(model),
        )

    def log_density(self, position: Array) -> tuple[float, Array]:
        """The log posterior, up to a constant, and its gradient."""
        return log_density(position, *self._arguments)

    def position(self, standardised: Array, log_sd: Array) -> Array:
        """The position at which each free input lies `standardised` standard deviations from its initial estimate."""
        deviations = standardised * np.repeat(np.exp(log_sd), self.members, axis=-1)
        return np.concatenate([deviations / self._scale(log_sd), log_sd], axis=-1)

    def unpack(self, positions: Array) -> tuple[Array, Components, dict[str, Array]]:
        """The baseline, components and variances at these positions. Leading axes are kept."""
        scaled, log_sd = np.split(positions, [len(self.centre)], axis=-1)
        variances = {name: np.exp(2 * log_sd[..., k]) for k, name in enumerate(self.estimated)}
        return *self._inputs(scaled * self._scale(log_sd)), variances

    def _scale(self, log_sd: Array) -> Array:
        sd = np.repeat(np.exp(log_sd), self.members, axis=-1)
        return sd ** np.repeat(1 - self.centring, self.members) / np.sqrt(1 + sd**2 * self.information)

    def _inputs(self, deviations: Array) -> tuple[Array, Components]:
        leading = deviations.shape[:-1]
        inputs = {name: np.tile(value, (*leading, *[1] * value.ndim)) for name, value in self.initial.items()}
        blocks = np.split(self.centre + deviations, self.members.cumsum()[:-1], axis=-1)
        for name, block in zip(self.estimated, blocks, strict=True):
            inputs[name][..., self.free[name]] = FROM_NORMAL.get(name, np.exp)(block)
        return inputs.pop("population"), Components(**inputs)

    def _information(self, model: Model) -> Array:
        """The sum of squares of what a unit change in each input does to the log counts, over a census's variance."""
        step, size = 1e-6, len(self.centre)
        counts = project_counts(*self._inputs(np.vstack([np.zeros(size), step * np.eye(size)])))
        logs = np.log([one.expected(counts) for one in model.observations])
        information = (((logs[:, 1:] - logs[:, :1]) / step / TYPICAL_CENSUS_SD) ** 2).sum(axis=0)
        return np.where(np.repeat(self.centring == 0, self.members) & (information > 0.1), information, 0)


def _observation_arrays(model: Model) -> tuple[Array, NDArray[np.int64], NDArray[np.int64]]:
    observed = np.array([(np.log(one.count.value), one.weight) for one in model.observations])
    cells = [one.step * model.baseline.size + np.flatnonzero(one.count.cells) for one in model.observations]
    sizes = np.array([len(group) for group in cells])
    return observed, np.column_stack([sizes.cumsum() - sizes, sizes.cumsum()]), np.concatenate(cells)
