"""Users' files, read into the tables that the estimators take."""

from demography.io.inputs import Inputs
from demography.io.reading import read

__all__ = ["Inputs", "read"]
