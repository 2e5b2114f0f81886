"""Bayesian reconstruction of a population's past (Wheldon and others), derived in the chapter on Egypt."""

from demography.reconstruction.diagnostics import Diagnostics
from demography.reconstruction.fit import reconstruct
from demography.reconstruction.holdout import Holdout, hold_out
from demography.reconstruction.result import Reconstruction

__all__ = ["Diagnostics", "Holdout", "Reconstruction", "hold_out", "reconstruct"]
