"""Which cells of a CSV file are numbers. A column is read one way as a whole."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence

from slipcover_py.errors import InputError, Place
from slipcover_py.formats.importing.tables import Column
from slipcover_py.logic.values import Value
from slipcover_py.monitor import warn

MARKS = {"point": ".", "comma": ","}
# These are missing values among numbers and among labels. Among words, NA may be Namibia.
_MISSING = frozenset(
    "na n/a n.a. #n/a #na nan null none nil ? - -- \u2013 \u2014 . \\n inf -inf infinity -infinity "
    "#div/0! #value! #ref! #num! #name? #null!".split()
)
_SPACES = "' \u00a0\u202f\u2019"
_WIDE = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF1A)} | {0x2212: ord("-")}
_UNIT = re.compile(r"^([-+]?)[$€£¥]\s?|\s?[%$€£¥]$")


def _pattern(mark: str, separators: str) -> re.Pattern[str]:
    whole = rf"(?:0|[1-9][0-9]{{0,299}}|[1-9][0-9]{{0,2}}(?:[{separators}][0-9]{{3}}){{1,9}})"
    return re.compile(rf"[-+]?(?:{whole}(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?")


_NUMBERS = {".": _pattern(".", "," + _SPACES), ",": _pattern(",", "." + _SPACES)}


def is_missing(cell: Value | None) -> bool:
    return cell is None or cell == "" or (isinstance(cell, str) and cell.casefold() in _MISSING)


def read_number(cell: str, mark: str) -> int | float | None:
    """Digits that start with a zero, as in 007, are a code and no number."""
    text = _UNIT.sub(lambda unit: unit[1] or "", _plain_digits(cell))
    if not _NUMBERS[mark].fullmatch(text):
        return None
    plain = re.sub(rf"[^-+0-9eE{mark}]", "", text).replace(",", ".")
    if plain.lstrip("+-").isdecimal():
        return int(plain)
    return float(plain) if math.isfinite(float(plain)) else None


def _plain_digits(cell: str) -> str:
    return cell if cell.isascii() else cell.translate(_WIDE)


def is_number(cell: str) -> bool:
    return any(read_number(cell, mark) is not None for mark in _NUMBERS)


def typed_columns(
    columns: Sequence[Sequence[str]], places: Sequence[Place], delimiter: str, decimal: str | None
) -> list[list[Value | None]]:
    """`decimal` is the user's word on the decimal mark. Otherwise the columns tell each other."""
    readings = [_readings(column) for column in columns]
    shown = {next(iter(own)) for own in readings if len(own) == 1}
    typed: list[list[Value | None]] = []
    for column, own in zip(columns, readings, strict=True):
        if not own:
            _warn_of_stray_text(column, places)
            _warn_of_spellings(column, places)
            typed.append([cell or None for cell in column])
            continue
        numbers = next(iter(own.values()))
        if len(own) == 2 and own["."] != own[","]:
            row = next(
                n for n, cell in enumerate(column) if own["."].get(cell) != own[","].get(cell)
            )
            mark = MARKS[decimal] if decimal else _likely_mark(column[row], shown, delimiter)
            if mark is None:
                raise InputError(
                    f"{column[row]} may have a decimal mark or a thousands separator; "
                    "pass --decimal point or --decimal comma",
                    places[row],
                )
            numbers = own[mark]
        if all(abs(value) < 2**53 and value == int(value) for value in numbers.values()):
            numbers = {cell: int(value) for cell, value in numbers.items()}  # 12.0 is the key 12
        typed.append([numbers.get(cell) for cell in column])
    return typed


def _readings(column: Sequence[str]) -> dict[str, dict[str, int | float]]:
    """For each decimal mark that makes numbers of all the cells, those numbers."""
    cells = [cell for cell in dict.fromkeys(column) if not is_missing(cell)]
    readings = {}
    for mark in _NUMBERS if cells else ():
        numbers = {}
        for cell in cells:
            if (value := read_number(cell, mark)) is None:
                break
            numbers[cell] = value
        else:
            readings[mark] = numbers
    return readings


def _likely_mark(cell: str, shown: set[str], delimiter: str) -> str | None:
    if len(shown) == 1:
        return next(iter(shown))
    if "," in cell:
        return "," if delimiter == ";" else None
    return None if delimiter == ";" else "."


def _warn_of_stray_text(column: Sequence[str], places: Sequence[Place]) -> None:
    cells = [cell for cell in dict.fromkeys(column) if not is_missing(cell)]
    words = [cell for cell in cells if not (is_number(cell) or cell.isdecimal())]
    if not words and not any(cell.isdecimal() and not is_number(cell) for cell in cells):
        words = [cell for cell in cells if read_number(cell, ".") is None]
        cause = "has another decimal mark than others in its column"
    elif len(words) * 5 <= len(cells):
        cause = "is not a number"
    else:
        return
    if words:
        place = places[column.index(words[0])]
        warn(f"{words[0]!r:.40} {cause}, so the whole column is read as text", place)


def _warn_of_spellings(column: Sequence[str], places: Sequence[Place]) -> None:
    cells, first = dict.fromkeys(column), dict[str, str]()
    if len(cells) * 2 > len(column) or Column("", [cell or None for cell in cells]).truths:
        return
    for cell in cells:
        plain = unicodedata.normalize("NFKC", cell).casefold().rstrip(".")
        if (other := first.setdefault(plain, cell)) != cell:
            warn(f"{cell!r:.40} and {other!r:.40} stay two values", places[column.index(cell)])
            return
