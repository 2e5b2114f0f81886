"""Simulated women, followed one by one and month by month at known rates, and the calendars that they would report."""

import numpy as np
import pandas as pd

CODES = np.array(list("012"))  # not using, pill, IUD
MONTHLY = np.array([[0.97, 0.02, 0.01], [0.04, 0.95, 0.01], [0.012, 0.003, 0.985]])
FAILING = np.array([0, 0.25, 0.1])  # of those who go to no method
INTERVIEW, LENGTH = 1386, 66  # June 2015, and the months of the calendar


def histories(women, months, seed):
    """Ages at the end, in months; and each woman's state in each month, oldest first. Use starts after age 15."""
    random = np.random.default_rng(seed)
    ages = random.integers(180, 600, women)
    states, chances = [np.zeros(women, int)], MONTHLY.cumsum(axis=1)
    for left in range(months - 2, -1, -1):
        moved = (random.random(women)[:, None] > chances[states[-1]]).sum(axis=1)
        states.append(np.where(ages - left > 180, moved, 0))
    return ages, np.array(states).T


def calendars(women=3000, seed=0):
    ages, states = histories(women, LENGTH + 60, seed)
    states, random = states[:, -LENGTH:], np.random.default_rng(seed + 1)
    following = np.column_stack([states[:, 1:], states[:, -1]])
    failed = (following == 0) & (random.random(states.shape) < FAILING[states])
    reasons = np.where((states > 0) & (following != states), np.where(failed, "1", "4"), " ")
    texts = {"vcal_1": CODES[states], "vcal_2": reasons}
    return pd.DataFrame(
        {
            "v005": random.integers(500_000, 1_500_000, women),
            "v008": INTERVIEW,
            "v011": INTERVIEW - ages,
            "v017": INTERVIEW - LENGTH + 1,
            "v018": 81 - LENGTH,
            **{name: ["".join(row[::-1]).rjust(80) for row in codes.tolist()] for name, codes in texts.items()},
        }
    )
