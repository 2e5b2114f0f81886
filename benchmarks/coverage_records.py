"""Wall time and peak memory of `demography coverage` on a million simulated person records in a CSV file. For Linux."""

import multiprocessing
import tempfile
from pathlib import Path

from timing import run_command

RECORDS = 1_000_000


def write_records(path: Path) -> None:
    """Every weight differs and 200 post-strata cut across 20,000 clusters, which is the slow case."""
    import numpy as np
    import pandas as pd

    random = np.random.default_rng(0)
    statuses = ["non_mover", "out_mover", "in_mover", "erroneous", "missed_by_survey"]
    status = random.choice(statuses, RECORDS, p=[0.75, 0.06, 0.06, 0.03, 0.1])
    cluster = np.sort(random.integers(20_000, size=RECORDS))
    columns = {
        "stratum": np.char.add("stratum ", random.integers(200, size=RECORDS).astype(str)),
        "design_stratum": cluster // 400,
        "cluster": cluster,
        "weight": random.uniform(50, 150, RECORDS),
        "status": status,
        "matched": (np.char.endswith(status, "mover") & (random.random(RECORDS) < 0.92)).astype(int),
    }
    pd.DataFrame(columns).to_csv(path, index=False)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "simulated-records.csv")
        # In another process, since a command's peak memory is counted from its parent's.
        writer = multiprocessing.Process(target=write_records, args=[file])
        writer.start()
        writer.join()
        for _ in range(3):
            print(f"{RECORDS:,} person records: {run_command('coverage', str(file), '--format', 'csv')}")
