"""Wall time of `demography nowcast` on one simulated weekly series, as it grows. For Linux."""

import sys
import tempfile
from importlib import import_module
from pathlib import Path

from timing import run_command

if __name__ == "__main__":
    sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
    simulated = import_module("simulated_deaths")
    with tempfile.TemporaryDirectory() as folder:
        for length in (165, 165, 165, 660, 2640):
            file = Path(folder, "simulated-deaths.csv")
            simulated.hide(simulated.registered_late(length, 0, "W"), 13).to_csv(file, index=False)
            print(f"{length:,} weeks: {run_command('nowcast', str(file), '--format', 'csv')}")
