"""Least effective sample size per CPU second, over all parameters: warm-up included, compilation and summaries not."""

import statistics
import time
from pathlib import Path

from timing import REFERENCE

from demography import io
from demography.reconstruction.diagnostics import ess_and_rhat
from demography.reconstruction.model import build_model
from demography.reconstruction.quantities import derive
from demography.reconstruction.sampling import Effort, sample_posterior
from demography.reconstruction.space import Space

SEEDS = {"burkina-faso": range(5), "thailand": range(1)}


def measure(folder: Path, seed: int) -> float:
    model = build_model(io.read(folder), None, None, [])
    space = Space(model)
    sample_posterior(space, Effort(draws=10, tune=10, chains=2), seed)  # compiles
    start = time.process_time()
    chains = sample_posterior(space, Effort(), seed)
    seconds = time.process_time() - start
    quantities = derive(model, *space.unpack(chains.positions)).data_vars.values()
    least = min(ess_and_rhat(one.values.reshape(*one.shape[:2], -1))[0].min() for one in quantities)
    print(f"{folder.name}, seed {seed}: ESS {least:,.0f} in {seconds:.1f} CPU s, {chains.diverging.sum()} divergences")
    return least / seconds


if __name__ == "__main__":
    if not REFERENCE.is_dir():
        raise SystemExit("The reference data are absent: set DEMOGRAPHY_REFERENCE to their folder.")
    for name, seeds in SEEDS.items():
        rates = [measure(REFERENCE / name, seed) for seed in seeds]
        print(f"{name}: least ESS per CPU second {statistics.median(rates):.0f} ({min(rates):.0f} to {max(rates):.0f})")
