"""How many people a census missed, from a post-enumeration survey. Derived in the chapter "Evaluating a census"."""

from demography.coverage.adjustment import AdjustedCensus, adjust_census
from demography.coverage.estimation import dual_system
from demography.coverage.recapture import TwoLists, two_lists
from demography.coverage.result import Coverage

__all__ = ["AdjustedCensus", "Coverage", "TwoLists", "adjust_census", "dual_system", "two_lists"]
