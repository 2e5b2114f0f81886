"""Wall time of `demography report --all`. For Linux."""

import tempfile

from timing import run_command

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print(f"22 countries: {run_command('report', '--all', '--out', folder)}")
