"""Wall time and peak memory of `demography discontinuation` on 100,000 simulated women, in each format. For Linux."""

import multiprocessing
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from timing import run_command

WOMEN = 100_000


def write_files(folder: Path) -> None:
    import pyreadstat

    sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
    data = import_module("simulated_calendars").calendars(WOMEN)
    data.to_csv(folder / "simulated.csv", index=False)
    data.to_stata(folder / "simulated.dta", write_index=False)
    pyreadstat.write_sav(data, folder / "simulated.sav")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        # In another process, since a command's peak memory is counted from its parent's.
        writer = multiprocessing.Process(target=write_files, args=[Path(scratch)])
        writer.start()
        writer.join()
        for file in sorted(Path(scratch).iterdir()):
            for _ in range(2):
                print(f"{WOMEN:,} women, {file.suffix}: {run_command('discontinuation', str(file), '--format', 'csv')}")
