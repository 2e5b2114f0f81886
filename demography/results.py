"""What every result has: a table, the notes made on the way to it, and a way to show itself."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from html import escape

import pandas as pd

from demography.messages import Message


@dataclass(frozen=True, repr=False, eq=False)
class Result(ABC):
    """`table` is the whole result, in tidy rows; `notes` say what was assumed, converted or doubted."""

    table: pd.DataFrame
    notes: tuple[Message, ...]

    @property
    def warnings(self) -> tuple[Message, ...]:
        """The notes that may make the result wrong."""
        return tuple(note for note in self.notes if note.is_warning)

    @abstractmethod
    def summary(self) -> pd.DataFrame:
        """The few figures that a reader looks at first."""

    def __repr__(self) -> str:
        return "\n".join([self.summary().to_string(index=False), *(f"Warning: {note}" for note in self.warnings)])

    def _repr_html_(self) -> str:
        warnings = "".join(f"<p><strong>Warning:</strong> {escape(str(note))}</p>" for note in self.warnings)
        return warnings + self.summary().to_html(index=False, na_rep="")
