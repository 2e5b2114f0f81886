"""Rows that are not data: footnotes, repeated headers, totals, rows with no value, and ages that were not stated."""

import re

import numpy as np
import pandas as pd

from demography import cells, words
from demography.ages import TOTAL, parse_ages
from demography.censuses import ROUNDING, disjoint_parts
from demography.io.labels import NOT_STATED, is_age
from demography.io.units import stated
from demography.layouts import COUNTS, LAYOUTS
from demography.messages import Catalogue, InputError, Message, located
from demography.tables import blanks

say = Catalogue(__file__)

MERGED = ("year", "sex", "area", "group", "method")
KEEP_TOTALS = ("population", "shape", "fertility", "discontinuation", "coverage", "coverage_records", "calendar")
_REMARK = re.compile(r"^\W*(\*|\(?\w\)|source|note|مصدر|ملاحظ|ملحوظ)|\S+\s+\S+\s+\S+\s+\S")


def body_rows(grid: pd.DataFrame, header: list[object], notes: list[Message]) -> pd.DataFrame:
    """The rows under a header, less blank ones, the header's repeats, and remarks at the end."""
    filled = (grid.notna() & (grid != "")).to_numpy()
    position = next(i for i, cell in enumerate(header) if not cells.is_blank(cell))
    keep = filled.any(axis=1) & (grid[position] != header[position]).to_numpy()
    remarks = []
    for i in np.flatnonzero(keep)[::-1]:
        if not (texts := [words.fold(cell) for cell in grid.iloc[i] if not cells.is_blank(cell)]):
            continue
        if len(texts) > 2 or not _REMARK.search(" ".join(texts)) or is_age(texts[0]) or _is_figure(texts[-1]):
            break
        keep[i] = False
        remarks.append(grid.index[i])
        if any(stated(name, " ".join(map(str, grid.iloc[i]))) for name in ("count", "rate")):
            notes.append(say("unit_in_remark").at(row=grid.index[i]))
    if remarks:
        notes.append(say("footnotes").at(row=remarks[-1]))
    return grid[keep]


def fill_merged(frame: pd.DataFrame, notes: list[Message]) -> pd.DataFrame:
    """A key that is written once above a run of blanks, and never twice running, was a merged cell."""
    for name in (name for name in MERGED if name in frame):
        blank = blanks(frame[name])
        column = frame[name].mask(blank)
        if blank.any() and not blank[0] and not (column == column.shift()).any() and blank.sum() >= (~blank).sum():
            notes.append(say("merged").at(column=name))
            frame = frame.assign(**{name: column.ffill()})
    return frame


def with_values(name: str, frame: pd.DataFrame, absent: pd.Series, notes: list[Message]) -> pd.DataFrame:
    """Without the `absent` rows. Bare ages are first made into groups, or each would widen its neighbour."""
    if not absent.any():
        return frame
    if "age" in frame:
        keys = [key for key in ("year", "sex", "area") if key in frame]
        for _, rows in frame[frame["age"] != NOT_STATED].groupby(keys) if keys else [((), frame)]:
            bare = rows.index[rows["age"].astype(str).str.fullmatch(r"\d+")]
            if absent[bare].any() and not rows["age"].astype(str).str.contains("-").any():
                groups = parse_ages(list(rows.loc[bare, "age"]) + [one for one in rows["age"] if one.endswith("+")])
                labels = [f"{g.lower}-{g.lower}" if g.width == 1 else g.label for g in groups[: len(bare)]]
                closed = LAYOUTS[name].closed or name in ("fertility", "marriage")
                frame.loc[bare, "age"] = [
                    re.sub(r"(\d+)\+", lambda m: f"{m[1]}-{int(m[1]) + 4}", one) if closed else one for one in labels
                ]
    notes.append(say("no_figure", number=absent.sum()).at(row=frame.index[absent][0]))
    return frame[~absent]


def without_totals(name: str, frame: pd.DataFrame, notes: list[Message]) -> pd.DataFrame:
    """A row of totals is checked where its figures add up, and then left out."""
    over = {"two_lists": "stratum", "method_mix": "method", "deaths": "period"}.get(name, "age")
    frame = _without_totals(name, frame, "year", notes)
    return frame if name in KEEP_TOTALS else _without_totals(name, frame, over, notes)


def _without_totals(name: str, frame: pd.DataFrame, over: str, notes: list[Message]) -> pd.DataFrame:
    if over not in frame:
        return frame
    is_total = frame[over].map(lambda cell: words.meaning("special", cell) == TOTAL or cells.method(cell) == "all")
    if not is_total.any() or is_total.all():
        return frame
    keys = [key for key in LAYOUTS[name].keys if key in frame and key != over]
    additive = [column for column in frame if column in COUNTS or (name, column) == ("method_mix", "prevalence")]
    for row, total in frame[is_total].iterrows():
        given_keys = [key for key in keys if not cells.is_blank(total[key])]
        parts = frame[~is_total & (frame[given_keys] == total[given_keys]).all(axis=1)]
        if name == "method_mix":
            parts = parts[parts["method"].map(cells.method) != cells.NO_METHOD]
        for column in additive:
            given, found = pd.to_numeric(total[column], errors="coerce"), pd.to_numeric(parts[column], errors="coerce")
            slack = 0.02 * given if name == "method_mix" else ROUNDING * given + len(parts) / 2
            if len(parts) and abs(given - found.sum()) > slack:
                raise InputError(say("total_differs", total=given, parts=found.sum()).at(row=row, column=column))
    notes.append(say("totals").at(row=frame.index[is_total][0]))
    return frame[~is_total]


def spread_unstated(name: str, table: pd.DataFrame, unstated: pd.DataFrame, notes: list[Message]) -> pd.DataFrame:
    """People whose age was not stated go to each age in proportion to those whose age was."""
    keys, table = [key for key in ("year", "sex") if key in table], table.copy()
    columns = [column for column in ("count", "deaths", "exposure") if column in table]
    if not columns or name not in ("population", "shape", "women", "mortality"):
        raise InputError(say("cannot_spread").at(row=unstated.index[0], column="age"))
    counts = unstated[columns].map(lambda cell: 0 if cells.is_blank(cell) else cell)
    extra = unstated[keys].assign(**{key: unstated[key].map(LAYOUTS[name].columns[key]) for key in keys})
    extra = extra.join(counts.map(LAYOUTS["population"].columns["count"]))
    for _, row in extra.iterrows():
        same = (table[keys] == row[keys]).all(axis=1)
        if (
            row.get("sex") == "both"
            and not (extra["year"] == row["year"] if "year" in keys else extra["sex"] != "").sum() > 1
        ):
            same = table["year"] == row["year"] if "year" in keys else same | True
        with located(notes, **row[keys]):
            for column in columns:
                known = _stated_total(table[same & (table["age"] != TOTAL)], column)
                totals = table.loc[same & (table["age"] == TOTAL), column]
                if not known or (len(totals) and totals.max() > (known + row[column]) * 1.05):
                    raise InputError(say("cannot_spread"))
                # A total that leaves out the unstated grows with its parts.
                short = (table["age"] == TOTAL) & (table[column] < known + row[column] / 2)
                table.loc[same & ((table["age"] != TOTAL) | short), column] *= 1 + row[column] / known
            notes.append(say("spread", number=row[columns[0]]))
    return table


def _stated_total(rows: pd.DataFrame, column: str) -> float:
    """Rows may overlap, as single years and their groups do."""
    return sum(disjoint_parts(rows.assign(count=rows[column], sex=rows.get("sex", "both")), []).values())


def _is_figure(text: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[\d.,٫٬ ]+", text))
