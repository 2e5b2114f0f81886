"""Bongaarts's proximate determinants of fertility. Derived in the chapter "Why fertility changed"."""

from demography.fertility.model import bongaarts
from demography.fertility.result import Determinants
from demography.fertility.target import Target, required_prevalence

__all__ = ["Determinants", "Target", "bongaarts", "required_prevalence"]
