"""`python -m demography_reports`, for where the `demography` command is not on the path."""

from demography_reports.cli import main

if __name__ == "__main__":
    main()
