"""Tables, whether they come from CSV files or from a database."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, field
from functools import cached_property

from slipcover_py.errors import Place
from slipcover_py.logic.values import Value

_IRREGULAR = {"people": "person", "children": "child", "movies": "movie", "series": "series"}
_TRUTHS = [
    pair.split("/")
    for pair in """yes/no y/n true/false t/f 1/0 1/-1 positive/negative pos/neg +/- ja/nein ja/nee
    oui/non si/no sí/no sì/no sim/não wahr/falsch vrai/faux verdadero/falso vero/falso""".split()
]


@dataclass(eq=False)
class Column:
    title: str
    cells: list[Value | None]
    is_declared_key: bool = False
    reference: tuple[str, str | None] | None = None  # a declared foreign key: table and column

    @cached_property
    def name(self) -> str:
        return identifier(self.title) or "column"

    @cached_property
    def values(self) -> dict[Value, None]:
        """The distinct values, in the order of the rows."""
        return dict.fromkeys(cell for cell in self.cells if cell is not None)

    @cached_property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count(None)

    @property
    def is_unique(self) -> bool:
        return len(self.values) == len(self.cells) > 0

    @cached_property
    def is_numeric(self) -> bool:
        return bool(self.values) and not any(isinstance(value, str) for value in self.values)

    @property
    def is_named_like_id(self) -> bool:
        return bool(re.search(r"(^|_)(id|key|no|nr|code|uuid)$|^id_", self.name))

    @cached_property
    def is_counter(self) -> bool:
        """It numbers the rows."""
        first = self.cells[0] if self.cells else None
        return first in (0, 1) and self.cells == [
            int(first == 1) + n for n in range(len(self.cells))
        ]

    @cached_property
    def truths(self) -> dict[Value, bool] | None:
        """What each value says, if the column holds only yes and no."""
        if not 0 < len(self.values) <= 8:
            return None
        words = {value: str(value).casefold().removesuffix(".0") for value in self.values}
        for yes, no in _TRUTHS:
            if set(words.values()) <= {yes, no}:
                return {value: word == yes for value, word in words.items()}
        return None


@dataclass(eq=False)
class Table:
    title: str
    columns: list[Column]
    file: str
    lines: list[int] = field(default_factory=list)  # of the rows, where the file has lines

    @cached_property
    def name(self) -> str:
        return identifier(self.title) or "table"

    def __len__(self) -> int:
        return len(self.columns[0].cells)

    def place(self, row: int) -> Place | None:
        return Place(self.file, self.lines[row]) if self.lines else None


def identifier(title: str) -> str:
    """A name that needs no quotes: `Größe (cm)` is `grosse_cm`, and `birthYear` `birth_year`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", title).casefold()
    plain = re.sub(r"(?<=[a-z])[\u0300-\u036f]+", "", unicodedata.normalize("NFKD", spaced))
    name = "_".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", plain)))
    return "n" + name if name[:1].isdigit() else name


def singular(name: str) -> str:
    if name in _IRREGULAR:
        return _IRREGULAR[name]
    return re.sub(r"(?<=..)(ies|(?<=ss)es|(?<![su])s)$", lambda end: "y" * (end[0] == "ies"), name)
