"""CSV files, as people and spreadsheets save them."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from slipcover_py.engine.sources import read_text
from slipcover_py.errors import InputError, Place
from slipcover_py.formats.importing.cells import is_missing, is_number, typed_columns
from slipcover_py.formats.importing.tables import Column, Table
from slipcover_py.monitor import warn

_DELIMITERS = "\t;,|"  # of two that fit as well, the earlier is the likelier
_ROWS_TO_SNIFF = 200
_TOTAL = re.compile(r"(grand )?totals?:?|sum(me)?:?|gesamt:?", re.IGNORECASE)


class _Row(NamedTuple):
    cells: list[str]
    place: Place

    @property
    def width(self) -> int:
        return max((n + 1 for n, cell in enumerate(self.cells) if cell), default=0)

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))


def read_csv_tables(path: Path, decimal: str | None) -> list[Table]:
    """One file, or those of a folder."""
    if not path.is_dir():
        return [_read_table(path, decimal)]
    try:
        files = sorted(
            file
            for file in path.iterdir()
            if file.suffix.lower() in (".csv", ".tsv") and not file.name.startswith((".", "~$"))
        )
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if not files:
        raise InputError(f"{path} holds no .csv or .tsv file")
    return [_read_table(file, decimal) for file in files]


def _read_table(path: Path, decimal: str | None) -> Table:
    text = read_text(path)
    if hint := re.match(r'"?sep=([^"\n])"?[,;\t]*(?=\n)', text):
        delimiter, text = hint[1], text[hint.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda own: _fit(text, own))
    header, *rows = _without_title(_rows(text, delimiter, path), path)
    rows = _data_rows(header, _without_margins(rows))
    width = max(len(header.cells), 1)
    cells = [[row.cells[n] if n < len(row.cells) else "" for row in rows] for n in range(width)]
    typed = typed_columns(cells, [row.place for row in rows], delimiter, decimal)
    columns = [
        Column(title or f"column{n + 1}", own)
        for n, (title, own) in enumerate(zip(header.cells, typed, strict=True))
        if title or any(cell is not None for cell in own)
    ]
    return Table(path.stem, columns, str(path), [row.place.line for row in rows])


def _fit(text: str, delimiter: str) -> float:
    """The share of the first rows that the delimiter cuts as it cuts a header."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [row for row in islice(reader, _ROWS_TO_SNIFF) if "".join(row).strip()]
    except csv.Error:
        return 0
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths or widths.total() * 2 < min(len(rows), len(rows) * 2 - 4):
        return 0
    width, count = widths.most_common(1)[0]
    first = next(row for row in rows if len(row) == width)
    # Commas that only the rows of numbers have are decimal commas.
    return 0 if first is not rows[0] and all(map(is_number, first)) else count / len(rows)


def _rows(text: str, delimiter: str, path: Path) -> list[_Row]:
    # A space between a closing quote and the delimiter is padding, and no broken quote.
    text = re.sub(rf'(?<=[^"\s,;|]") +(?={re.escape(delimiter)}|$)', "", text, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows, line = [], 1
    try:
        for cells in reader:
            row = _Row(
                [cell.replace("\u00a0", " ").strip() for cell in cells], Place(str(path), line)
            )
            if row.filled and not re.fullmatch(r"```\w*", "".join(cells)):
                rows.append(row)
            line = reader.line_num + 1
    except csv.Error as error:
        cause = "a cell is too long" if "limit" in str(error) else "a cell's quotes do not match"
        raise InputError(f"{cause}; is a closing quote missing?", Place(str(path), line)) from None
    return rows


def _without_title(rows: list[_Row], path: Path) -> list[_Row]:
    """The header is the first row that is about as wide as the table."""
    if not rows:
        raise InputError("this table is empty: it needs at least a header", Place(str(path), 1))
    sample = rows[:_ROWS_TO_SNIFF]
    width = sorted(row.width for row in sample)[len(sample) * 3 // 4]
    start = next(n for n, row in enumerate(rows) if row.width >= width)
    for n, row in enumerate(rows[:start]):
        if row.filled * 2 > width and not row.cells[0].startswith("#"):
            start = n
            break
    if width == 1:  # only an empty line can set a title apart
        gaps = [
            n
            for n in range(1, min(len(rows) - 1, 4))
            if rows[n].place.line > rows[n - 1].place.line + 1
        ]
        start = gaps[0] if gaps and " " in rows[0].cells[0] else 0
    header = rows[start]
    if all(is_number(cell) for cell in header.cells if cell):
        raise InputError("this row holds numbers, but a table needs a header", header.place)
    return rows[start:]


def _without_margins(rows: list[_Row]) -> list[_Row]:
    """A spreadsheet may have units below the header, and totals at the foot."""
    if len(rows) > 1 and _TOTAL.fullmatch(next(filter(None, rows[-1].cells))):
        others = [cell for cell in rows[-1].cells if cell][1:]
        if others and all(map(is_number, others)) and rows[-1].cells[0] != rows[-2].cells[0]:
            warn("skipped this row of totals", rows[-1].place)
            rows = rows[:-1]
    if len(rows) > 3:
        above_numbers = [
            cell
            for cell, *below in zip(*(row.cells for row in rows[:20]), strict=False)
            if cell and any(below) and all(is_number(own) or not own for own in below)
        ]
        are_words = [not (is_number(cell) or is_missing(cell)) for cell in above_numbers]
        is_sparse = rows[0].filled < min(row.filled for row in rows[1:20])
        if are_words and all(are_words) and (len(are_words) > 1 or is_sparse):
            warn("skipped this row, which has words where the others have numbers", rows[0].place)
            rows = rows[1:]
    return rows


def _data_rows(header: _Row, rows: list[_Row]) -> list[_Row]:
    kept = []
    for row in rows:
        if row.width > len(header.cells):
            raise InputError(
                f"this row has {row.width} cells, but the header in line {header.place.line} has "
                f"{len(header.cells)}; put a cell that holds the delimiter in double quotes",
                row.place,
            )
        # A header may repeat on each page, and a row of dashes is a rule.
        if header.width == 1 or (row.cells != header.cells and "".join(row.cells).strip("-")):
            kept.append(row)
    if short := [row for row in kept if len(row.cells) < header.width]:
        warn(
            f"{len(short):,} of the rows end before the header does; the rest is taken as empty",
            short[0].place,
        )
    return kept
