"""What moves the women each month: today's rates, changed rates, or the adoption that a prevalence needs."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from demography.contraception import chain, published
from demography.contraception.chain import AGES, Array, Moves, Steering


@dataclass(frozen=True, eq=False)
class Scenario:
    """`profile` is the base year's shares by age and state. `measured` moves, from calendars, include adoption."""

    methods: list[str]
    start: int
    profile: Array
    measured: Moves | None
    rates: published.Rates
    stopping: float
    adoption: float
    targets: Array | None  # shares by year, age and state, where a prevalence is followed

    def moves(self, year: int) -> Moves:
        """The moves of each of the twelve months up to `year`."""
        moves = self._unscaled(year)
        matrix = chain.scaled(moves.matrix, self.stopping, self.adoption if self.targets is None else 0)
        return replace(moves, matrix=matrix, failure=moves.failure * chain.divide(matrix[..., 0], moves.matrix[..., 0]))

    def steering(self) -> Steering | None:
        if (targets := self.targets) is not None:
            return lambda month, stock: chain.steering_matrix(chain.shares_of(stock), _between(targets, month + 1))
        if self.measured is not None:
            return None
        # Today's adoption is what would keep the base year's prevalence at every age, at the base year's stopping.
        continuing = chain.aged(np.einsum("as,ast->at", self.profile, self._unscaled(self.start).matrix))
        matrix = chain.scaled(chain.steering_matrix(continuing, self.profile), 1, self.adoption)
        return lambda month, stock: matrix

    def _unscaled(self, year: int) -> Moves:
        rates = published.in_force(self.rates, year)
        return published.with_rates(self.measured or self._still, rates, self.methods, self._attraction)

    @cached_property
    def _still(self) -> Moves:
        size = len(self.methods) + 1
        return Moves(np.tile(np.eye(size), (len(AGES), 1, 1)), np.zeros((len(AGES), size)))

    @cached_property
    def _attraction(self) -> Array:
        """The new users that each method draws at each age, from non-use and from other methods together."""
        if self.measured is not None:
            return np.einsum("as,ast->at", self.profile, self.measured.matrix * (1 - self._still.matrix))
        rates = published.in_force(self.rates, self.start)
        keeping = published.with_rates(self._still, rates, self.methods, self.profile).matrix.diagonal(axis1=1, axis2=2)
        return np.maximum(np.concatenate([self.profile[1:], self.profile[-1:]]) - self.profile * keeping, 0)


def _between(targets: Array, month: int) -> Array:
    year, part = divmod(month - 1, 12)
    return targets[year] + (targets[year + 1] - targets[year]) * (part + 1) / 12
