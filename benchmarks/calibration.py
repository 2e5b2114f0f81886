"""Whether the reconstruction's intervals hold: in populations drawn from the prior, and in unseen censuses."""

import sys
from importlib import import_module
from pathlib import Path

import numpy as np
from scipy import stats
from timing import REFERENCE

from demography import io
from demography.reconstruction import hold_out

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
ranks = import_module("simulated_populations").ranks

POPULATIONS = 200


def simulate(partial: bool, width: int) -> None:
    runs = [ranks(seed, partial, width) for seed in range(POPULATIONS)]
    case, diverged = "Partial" if partial else "Full", sum(count > 0 for _, count in runs)
    print(f"{case} censuses, {width}-year steps: {diverged} runs had a divergence")
    for name in runs[0][0]:
        places = np.array([run[name] for run, _ in runs])
        # The ranks of one population are correlated, so the test takes one from each, in rotation.
        independent = places[np.arange(POPULATIONS), np.arange(POPULATIONS) % places.shape[1]]
        uniform = stats.kstest(independent, "uniform").pvalue
        print(
            f"  {name}: 95% intervals cover {(np.abs(places - 0.5) < 0.475).mean():.1%}; uniform ranks, p {uniform:.2f}"
        )


if __name__ == "__main__":
    for width in (5, 1):
        simulate(partial=False, width=width)
        simulate(partial=True, width=width)
    for name in ("burkina-faso", "thailand") if REFERENCE.is_dir() else ():
        result = io.read(REFERENCE / name).run(hold_out)
        print(f"{name}, without the census of {result.table['year'].iloc[0]}: {result.diagnostics}\n{result}")
