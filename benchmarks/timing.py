"""What the benchmarks share: where the reference data are, and the timing of a command, on Linux."""

import os
import subprocess
import sys
import time
from pathlib import Path

REFERENCE = Path(os.environ.get("DEMOGRAPHY_REFERENCE") or Path(__file__).resolve().parents[2] / "shared" / "reference")


def run_command(*arguments: str) -> str:
    """Its wall time and peak memory."""
    command = [sys.executable, "-m", "demography_reports", *arguments]
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"demography {' '.join(arguments)} failed.")
    return f"{time.perf_counter() - start:.1f} s, {usage.ru_maxrss / 1024:.0f} MB"
