"""Results as a reader sees them, in Arabic or English: one glossary and one set of charts for the book and reports."""

from demography.display.charts import Band, Chart, Line, Panel, Points
from demography.display.figures import coverage_chart, digit_chart, nowcast_chart, pyramids, reconstruction_chart
from demography.display.language import Language

__all__ = [
    "Band",
    "Chart",
    "Language",
    "Line",
    "Panel",
    "Points",
    "coverage_chart",
    "digit_chart",
    "nowcast_chart",
    "pyramids",
    "reconstruction_chart",
]
