"""The tables of a SQLite database, with the keys that it declares."""

from __future__ import annotations

import math
import sqlite3
from contextlib import closing
from pathlib import Path

from slipcover_py.errors import InputError, Place
from slipcover_py.formats.importing.cells import typed_columns
from slipcover_py.formats.importing.tables import Column, Table
from slipcover_py.logic.values import Value
from slipcover_py.monitor import warn

# A view or a virtual table would run the file's own code, and a view may repeat the target.
_TABLES = """select name from sqlite_master where type = 'table' and rootpage > 0
    and name not like 'sqlite!_%' escape '!' order by name"""


def read_sqlite_tables(path: Path, decimal: str | None) -> list[Table]:
    if not path.is_file():
        raise InputError(f"cannot read {path}: it is not a file")
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
            database.text_factory = _decode
            database.execute("pragma trusted_schema = off")
            names = [str(name) for (name,) in database.execute(_TABLES)]
            tables = [_read_table(database, name, path, decimal) for name in names]
    except (sqlite3.Error, UnicodeError, MemoryError) as error:
        raise InputError(f"cannot read {path} as a SQLite database: {error}") from None
    if not tables:
        raise InputError(f"{path} holds no table")
    return tables


def _decode(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", "backslashreplace")


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _read_table(database: sqlite3.Connection, name: str, path: Path, decimal: str | None) -> Table:
    declared = database.execute("select name, pk from pragma_table_info(?)", [name]).fetchall()
    references = {
        column.casefold(): (table, key)
        for column, table, key in database.execute(
            'select "from", "table", "to" from pragma_foreign_key_list(?) '
            "group by id having count(*) = 1",
            [name],
        )
    }
    selected = ", ".join(_quoted(title) for title, _ in declared)
    rows = database.execute(f"select {selected} from {_quoted(name)}").fetchall()
    has_one_key = sum(bool(rank) for _, rank in declared) == 1
    places = [Place(f"{path}:{name}", row + 1) for row in range(len(rows))]
    columns = [
        Column(
            title,
            _cells([row[n] for row in rows], f"{name}.{title}", places, decimal),
            has_one_key and bool(rank),
            references.get(title.casefold()),
        )
        for n, (title, rank) in enumerate(declared)
    ]
    return Table(name, columns, f"{path}:{name}", [place.line for place in places])


def _cells(
    stored: list[Value | bytes | None], title: str, places: list[Place], decimal: str | None
) -> list[Value | None]:
    if any(isinstance(cell, bytes) for cell in stored):
        warn(f"left out the binary values of {title}")
    cells = [
        None if isinstance(cell, bytes) or (isinstance(cell, float) and math.isinf(cell)) else cell
        for cell in stored
    ]
    if not any(isinstance(cell, str) for cell in cells):
        return cells
    # A table that was loaded from CSV holds its numbers as text.
    texts = ["" if cell is None else str(cell).strip() for cell in cells]
    return typed_columns([texts], places, ",", decimal)[0]
