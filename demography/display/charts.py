"""Charts, described once and drawn in either language. Time and age run left to right in both, as in the papers."""

import io
import logging
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cache
from math import ceil
from pathlib import Path
from typing import Any

import fontpkg_ibm_plex_sans_arabic
import matplotlib as mpl
import numpy as np
from matplotlib import font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from demography.display.language import Label, Language

FONT = "IBM Plex Sans Arabic"
FONT_FILES = {
    weight: Path(fontpkg_ibm_plex_sans_arabic.ROOT, "files", f"IBMPlexSansArabic-{weight}.ttf")
    for weight in ("Regular", "Bold")
}
WIDTH = 5.8  # inches: the text block of a page, and still legible when a phone shrinks it

# Told apart by readers with any common colour blindness; lines also differ in their dashes, for print.
COLOURS = {"blue": "#0b5c8a", "orange": "#d9730d", "teal": "#2a9d8f", "grey": "#7b8794", "black": "#1f2933"}
DASHES = ("-", "--", ":", "-.", (0, (7, 2, 1, 2, 1, 2)))
SEX_COLOURS = {"female": "orange", "male": "blue", "both": "teal"}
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


@dataclass(frozen=True, eq=False)
class Line:
    """A line through points. `colour` is one of blue, orange, teal, grey and black, or a sex."""

    x: ArrayLike
    y: ArrayLike
    label: Label = ""
    _: KW_ONLY
    colour: str = "blue"
    dashes: str = "-"

    def plot(self, axes: Axes) -> Any:
        known = np.pad(~np.isnan(np.asarray(self.y, float)), 1)
        alone = known[1:-1] & ~known[:-2] & ~known[2:]  # a line through one point would show nothing
        dots: dict[str, Any] = {"marker": "o", "markevery": alone.tolist(), "ms": 4} if alone.any() else {}
        return axes.plot(self.x, self.y, ls=self.dashes, color=_colour(self.colour), lw=1.6, **dots)[0]


@dataclass(frozen=True, eq=False)
class Points:
    """A dot at each point."""

    x: ArrayLike
    y: ArrayLike
    label: Label = ""
    _: KW_ONLY
    colour: str = "black"

    def plot(self, axes: Axes) -> Any:
        return axes.plot(self.x, self.y, "o", color=_colour(self.colour), ms=5, mec="white", mew=0.6, zorder=5)[0]


@dataclass(frozen=True, eq=False)
class Band:
    """The area between two lines."""

    x: ArrayLike
    lower: ArrayLike
    upper: ArrayLike
    label: Label = ""
    _: KW_ONLY
    colour: str = "blue"
    opacity: float = 0.3

    def plot(self, axes: Axes) -> Any:
        x = np.asarray(self.x, float)
        x = x + np.array([-1, 1]) if x.size == 1 else x
        return axes.fill_between(x, self.lower, self.upper, color=_colour(self.colour), alpha=self.opacity, lw=0)


@dataclass(frozen=True, eq=False)
class Bars:
    """One side of a pyramid, from the bottom up."""

    ages: Sequence[str]
    lengths: ArrayLike
    label: Label
    colour: str

    def plot(self, axes: Axes) -> Any:
        axes.grid(visible=False, axis="y")
        axes.xaxis.set_major_formatter(lambda value, _: f"{abs(value):g}")
        axes.margins(y=0.01)
        return axes.barh(self.ages, self.lengths, height=0.86, color=_colour(self.colour))


@dataclass(frozen=True, eq=False)
class Intervals:
    """An estimate and its interval for each name, from the top down."""

    names: Sequence[str]
    estimates: ArrayLike
    lower: ArrayLike
    upper: ArrayLike
    label: Label = ""

    def plot(self, axes: Axes) -> Any:
        places = -np.arange(len(self.names))
        axes.axvline(0, color=COLOURS["grey"], lw=0.8)
        axes.hlines(places, self.lower, self.upper, color=COLOURS["blue"], lw=3, alpha=0.35)
        axes.set_yticks(places, self.names)
        axes.set_ylim(places[-1] - 0.6, 0.6)
        return axes.plot(self.estimates, places, "o", color=COLOURS["blue"], ms=5)[0]


Mark = Line | Points | Band | Bars | Intervals


@dataclass(frozen=True, eq=False)
class Panel:
    """Marks on one pair of axes. `limits` are those of the vertical one."""

    marks: Sequence[Mark]
    title: Label = ""
    _: KW_ONLY
    log: bool = False
    limits: tuple[float | None, float | None] = (None, None)


@dataclass(frozen=True, eq=False)
class Chart:
    """Panels with one legend. A label is a term of the glossary, a message, or your own text."""

    panels: Sequence[Panel]
    x_label: Label = ""
    y_label: Label = ""
    _: KW_ONLY
    columns: int = 2
    same_scale: bool = True
    panel_height: float | None = None

    def draw(self, language: Language) -> Figure:
        """A matplotlib figure, which shows itself in a notebook and can be saved with `savefig`."""
        _register_fonts()
        columns = min(self.columns, len(self.panels))
        rows = ceil(len(self.panels) / columns)
        height = rows * (self.panel_height or (2.3 if rows == 1 else 1.35)) + 0.8
        with mpl.rc_context(STYLE):
            figure = _Figure(figsize=(WIDTH, height), layout="constrained")
            grid = figure.subplots(rows, columns, sharex=self.same_scale, sharey=self.same_scale, squeeze=False)
            in_reading_order = grid[:, ::-1] if language.direction == "rtl" else grid
            handles: dict[str, Any] = {}
            for i, axes in enumerate(in_reading_order.flat):
                if i < len(self.panels):
                    handles |= _draw_panel(self.panels[i], axes, language, crowded=columns > 1)
                else:
                    _blank(axes, in_reading_order.flat[i - columns])
            self._label_axes(grid, language)
            _legend(figure, handles, language)
        return figure

    def svg(self, language: Language) -> str:
        file = io.StringIO()
        self.draw(language).savefig(file, format="svg", metadata={"Date": None, "Creator": None})
        return file.getvalue()

    def _label_axes(self, grid: Any, language: Language) -> None:
        figure = grid.flat[0].figure
        x_label, y_label = _text(self.x_label, language), _text(self.y_label, language)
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


def told_apart(marks: Sequence[Mark]) -> list[Mark]:
    """So that a chart reads in grey, lines with unlike labels differ in their dashes, and bands in darkness."""
    dashes: dict[str, Any] = {}
    opacities: dict[str, float] = {}
    changed: list[Mark] = []
    for mark in marks:
        if isinstance(mark, Line) and mark.label:
            free = (one for one in (mark.dashes, *DASHES) if one not in dashes.values())
            mark = replace(mark, dashes=dashes.setdefault(str(mark.label), next(free, mark.dashes)))
        elif isinstance(mark, Band) and mark.label:
            unlike = (one for one in (mark.opacity, 0.75, 0.1) if all(abs(one - o) > 0.1 for o in opacities.values()))
            mark = replace(mark, opacity=opacities.setdefault(str(mark.label), next(unlike, mark.opacity)))
        changed.append(mark)
    return changed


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


def _colour(name: str) -> str:
    return COLOURS.get(SEX_COLOURS.get(name, name), name)


@cache
def _register_fonts() -> None:
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)  # it announces that it builds its cache
    for file in FONT_FILES.values():
        font_manager.fontManager.addfont(file)
