"""A chart's description, turned into a matplotlib figure."""

import io
import logging
from collections.abc import Mapping
from functools import cache
from math import ceil
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from demography.display.charts import FONT, FONT_FILES, Bars, Chart, Intervals, Panel, told_apart
from demography.display.language import Label, Language

WIDTH = 5.8  # inches: the text block of a page, and still legible when a phone shrinks it
STYLE: dict[Any, Any] = {
    "font.family": [FONT, "DejaVu Sans"],
    "font.size": 9,
    "text.parse_math": False,  # a $ would switch off the shaping of Arabic
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#9aa5b1",
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8ebee",
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "ytick.minor.size": 0,
    "legend.frameon": False,
    "svg.hashsalt": "demography",
}


def draw(chart: Chart, language: Language) -> Figure:
    _register_fonts()
    columns = min(chart.columns, len(chart.panels))
    rows = ceil(len(chart.panels) / columns)
    height = rows * (chart.panel_height or (2.3 if rows == 1 else 1.35)) + 0.8
    with mpl.rc_context(STYLE):
        figure = _Figure(figsize=(WIDTH, height), layout="constrained")
        grid = figure.subplots(rows, columns, sharex=chart.same_scale, sharey=chart.same_scale, squeeze=False)
        in_reading_order = grid[:, ::-1] if language.direction == "rtl" else grid
        handles: dict[str, Any] = {}
        for i, axes in enumerate(in_reading_order.flat):
            if i < len(chart.panels):
                handles |= _draw_panel(chart.panels[i], axes, language, crowded=columns > 1)
            else:
                _blank(axes, in_reading_order.flat[i - columns])
        _label_axes(chart, grid, language)
        _legend(figure, handles, language)
    return figure


def _label_axes(chart: Chart, grid: Any, language: Language) -> None:
    figure = grid.flat[0].figure
    x_label, y_label = _text(chart.x_label, language), _text(chart.y_label, language)
    if grid.size == 1:
        grid[0, 0].set(xlabel=x_label, ylabel=y_label)
        return
    if x_label:
        figure.supxlabel(x_label, size=9)
    if y_label:
        figure.supylabel(y_label, size=9)


class _Figure(Figure):
    def savefig(self, *args: Any, **kwargs: Any) -> None:
        with mpl.rc_context(STYLE):  # ticks are made as the figure is drawn, and take their font then
            super().savefig(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        file = io.BytesIO()
        self.savefig(file, format="png", dpi=130, metadata={"Software": None})
        return file.getvalue()


class _Numerals(ticker.Formatter):
    """Another formatter's labels, in a language's digits."""

    def __init__(self, inner: ticker.Formatter, language: Language) -> None:
        self.inner, self.language = inner, language

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.language.numerals(self.inner(x, pos))

    def format_ticks(self, values: list[float]) -> list[str]:
        return [self.language.numerals(label) for label in self.inner.format_ticks(values)]


def _draw_panel(panel: Panel, axes: Axes, language: Language, crowded: bool) -> dict[str, Any]:
    if panel.log:
        axes.set_yscale("log", nonpositive="mask")
        axes.yaxis.set_minor_formatter(ticker.NullFormatter())
    if not any(isinstance(mark, Bars | Intervals) for mark in panel.marks):
        axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.10g}".replace("-", "−"))
    axes.xaxis.set_major_locator(ticker.MaxNLocator(4 if crowded else 10, steps=[1, 2, 5, 10], integer=True))
    handles = {_text(mark.label, language): mark.plot(axes) for mark in told_apart(panel.marks)}
    if panel.limits != (None, None):
        axes.set_ylim(*panel.limits)
    for axis in (axes.xaxis, axes.yaxis) if language.numerals("0") != "0" else ():
        axis.set_major_formatter(_Numerals(axis.get_major_formatter(), language))
    axes.set_title(_text(panel.title, language))
    return {label: handle for label, handle in handles.items() if label}


def _blank(axes: Axes, above: Axes) -> None:
    """Hide a place in the grid that has no panel, but keep the scale that it shows for its row."""
    axes.grid(visible=False)
    axes.spines[:].set_visible(False)
    axes.tick_params(labelbottom=False)
    above.tick_params(labelbottom=True)


def _legend(figure: Figure, handles: Mapping[str, Any], language: Language) -> None:
    if not handles:
        return
    columns = len(handles) if sum(len(label) + 8 for label in handles) < 85 else 2 if len(handles) == 4 else 3
    stacks = [list(handles)[i::columns] for i in range(columns)]
    rtl = language.direction == "rtl"
    labels = [label for stack in (stacks[::-1] if rtl else stacks) for label in stack]
    options = {"ncols": columns, "markerfirst": not rtl, "columnspacing": 1.4, "handlelength": 1.8}
    figure.legend([handles[label] for label in labels], labels, loc="outside upper center", **options)


def _text(label: Label, language: Language) -> str:
    text = language.text(label)
    return f"\u200f{text}" if text and language.direction == "rtl" else text


@cache
def _register_fonts() -> None:
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)  # it announces that it builds its cache
    for file in FONT_FILES.values():
        font_manager.fontManager.addfont(file)
