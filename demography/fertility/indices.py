"""The formulas of Bongaarts's model. Each takes numbers or columns."""

from typing import Any

import numpy as np
import pandas as pd

TOTAL_FECUNDITY = 15.3
FECUNDITY_RANGE = (13, 17)
STERILITY_CORRECTION = 1.08
BREASTFEEDING_PEAK = 37  # months; the fitted curve turns down beyond
INDICES = ("cm", "cc", "ci", "ca")


def contraception_index(prevalence: Any, effectiveness: Any) -> Any:
    """Cc = 1 - 1.08 u e, where 1.08 allows for sterile couples, who do not use contraception.

    >>> round(contraception_index(0.571, 0.793), 3)
    0.511
    """
    return 1 - STERILITY_CORRECTION * prevalence * effectiveness


def infecundability_index(months: Any) -> Any:
    """Ci = 20 / (18.5 + i): the birth interval without breastfeeding, over the interval with it."""
    return 20 / (18.5 + months)


def insusceptibility(breastfeeding_months: Any) -> Any:
    """i = 1.753 exp(0.1396 B - 0.001872 B^2), held at its peak."""
    months = np.minimum(breastfeeding_months, BREASTFEEDING_PEAK)
    return 1.753 * np.exp(0.1396 * months - 0.001872 * months**2)


def abortion_index(tfr: Any, prevalence: Any, abortion_rate: Any) -> Any:
    """Ca = TFR / (TFR + 0.4 (1 + u) TA): an abortion averts under one birth, more if contraception follows."""
    return tfr / (tfr + 0.4 * (1 + prevalence) * abortion_rate)


def from_inputs(given: pd.DataFrame) -> pd.DataFrame:
    """The four indices as far as their raw inputs give them."""
    months = given["insusceptibility_months"].fillna(insusceptibility(given["breastfeeding_months"]))
    abortion = abortion_index(given["tfr"], given["prevalence"], given["abortion_rate"])
    return pd.DataFrame(
        {
            "cm": given["tfr"] / given["tmfr"],
            "cc": contraception_index(given["prevalence"], given["effectiveness"].mask(given["prevalence"] == 0, 1)),
            "ci": infecundability_index(months),
            "ca": abortion.mask(given["abortion_rate"] == 0, 1),
        }
    )


def solve(given: pd.DataFrame, total_fecundity: float) -> pd.DataFrame:
    """Every output of the model. A given index stands; abortion, if unknown, is taken as none."""
    found = given[list(INDICES)].fillna(from_inputs(given)).fillna({"ca": 1})
    product, tfr = found.prod(axis=1, skipna=False), given["tfr"]
    return found.assign(
        tfr_model=total_fecundity * product,
        residual=tfr / (total_fecundity * product),
        tf=tfr / product,
        tm=tfr / found["cm"],
        tn=tfr / (found["cm"] * found["cc"] * found["ca"]),
    )
