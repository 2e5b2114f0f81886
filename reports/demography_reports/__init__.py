"""Country reports, as PDF, HTML and a workbook, and the `demography` command."""

from demography_reports.report import Report, write_report

__all__ = ["Report", "write_report"]
