"""The rows of one place, in a file that names its places."""

from collections.abc import Sequence

import pandas as pd

from demography import cells, words
from demography.messages import InputError, Message, say
from demography.tables import few


def rows_of_place(names: pd.DataFrame, place: Sequence[str], notes: list[Message]) -> pd.Series:
    """`names` has a column of names and perhaps one of codes, and `place` all that the wanted place is called."""
    known = [cells.text(name) for name in names.iloc[:, 0].unique() if not cells.is_blank(name)]
    if not place:
        if len(known) > 1:
            raise InputError(say("several_places", names=few(known)))
        return pd.Series(True, names.index)
    wanted = set(map(words.fold, place))
    rows = names.apply(
        lambda column: column.isin([one for one in column.unique() if wanted & set(words.readings(one))])
    )
    if not (chosen := rows.any(axis=1)).any():
        raise InputError(say("other_place", wanted=place[0], names=few(known)))
    if len(known) > 1:
        notes.append(say("one_place", name=place[0]))
    return chosen
