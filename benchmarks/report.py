"""Wall time and peak memory of `demography report EGY`, once the kernel is compiled. For Linux."""

import os
import subprocess
import sys
import tempfile
import time


def measure(seed: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "demography_reports", "report", "EGY", "--out", folder, "--seed", str(seed)]
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit("The report failed.")
        return time.perf_counter() - start, usage.ru_maxrss / 1024


if __name__ == "__main__":
    measure(0)  # compiles
    for seed in range(5):
        print("Egypt's report, seed {}: {:.1f} s, {:.0f} MB".format(seed, *measure(seed)))
