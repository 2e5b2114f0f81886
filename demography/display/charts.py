"""Charts, described once and drawn in either language. Time and age run left to right in both, as in the papers."""

import io
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import fontpkg_ibm_plex_sans_arabic
import numpy as np
from numpy.typing import ArrayLike

from demography.display.language import Label, Language

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FONT = "IBM Plex Sans Arabic"
FONT_FILES = {
    weight: Path(fontpkg_ibm_plex_sans_arabic.ROOT, "files", f"IBMPlexSansArabic-{weight}.ttf")
    for weight in ("Regular", "Bold")
}

# Told apart by readers with any common colour blindness; lines also differ in their dashes, for print.
COLOURS = {"blue": "#0b5c8a", "orange": "#d9730d", "teal": "#2a9d8f", "grey": "#7b8794", "black": "#1f2933"}
DASHES = ("-", "--", ":", "-.", (0, (7, 2, 1, 2, 1, 2)))
SEX_COLOURS = {"female": "orange", "male": "blue", "both": "teal"}
MOST_LABELS = 30  # on a pyramid; single years have more


@dataclass(frozen=True, eq=False)
class Line:
    """A line through points. `colour` is one of blue, orange, teal, grey and black, or a sex."""

    x: ArrayLike
    y: ArrayLike
    label: Label = ""
    _: KW_ONLY
    colour: str = "blue"
    dashes: str = "-"

    def plot(self, axes: "Axes") -> Any:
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

    def plot(self, axes: "Axes") -> Any:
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

    def plot(self, axes: "Axes") -> Any:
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

    def plot(self, axes: "Axes") -> Any:
        axes.grid(visible=False, axis="y")
        axes.xaxis.set_major_formatter(lambda value, _: f"{abs(value):g}")
        axes.margins(y=0.01)
        crowded = len(self.ages) > MOST_LABELS
        bars = axes.barh(self.ages, self.lengths, height=1 if crowded else 0.86, color=_colour(self.colour))
        if crowded:
            axes.set_yticks(axes.yaxis.convert_units(self.ages[::10]))
        return bars


@dataclass(frozen=True, eq=False)
class Intervals:
    """An estimate and its interval for each name, from the top down."""

    names: Sequence[str]
    estimates: ArrayLike
    lower: ArrayLike
    upper: ArrayLike
    label: Label = ""

    def plot(self, axes: "Axes") -> Any:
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

    def draw(self, language: Language) -> "Figure":
        """A matplotlib figure, which shows itself in a notebook and can be saved with `savefig`."""
        from demography.display import drawing  # matplotlib is slow to import, and most commands draw nothing

        return drawing.draw(self, language)

    def svg(self, language: Language) -> str:
        file = io.StringIO()
        self.draw(language).savefig(file, format="svg", metadata={"Date": None, "Creator": None})
        return file.getvalue()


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


def _colour(name: str) -> str:
    return COLOURS.get(SEX_COLOURS.get(name, name), name)
