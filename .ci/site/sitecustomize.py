"""Loaded by every process of the release check, workers included, to make Linux as strict as Windows."""

import multiprocessing
import warnings

# PYTHONWARNINGS cannot do this, as it takes only a module's whole name.
warnings.filterwarnings("ignore", category=EncodingWarning)
warnings.filterwarnings("error", category=EncodingWarning, module="demography")
multiprocessing.set_start_method("spawn")
