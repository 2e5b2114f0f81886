"""Times one run of the `demography` command, for the other benchmarks. For Linux."""

import os
import subprocess
import sys
import time


def run_command(*arguments: str) -> str:
    """Its wall time and peak memory."""
    command = [sys.executable, "-m", "demography_reports", *arguments]
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"demography {' '.join(arguments)} failed.")
    return f"{time.perf_counter() - start:.1f} s, {usage.ru_maxrss / 1024:.0f} MB"
