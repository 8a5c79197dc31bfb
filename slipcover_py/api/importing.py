"""Turning other formats into a task."""

from __future__ import annotations

from pathlib import Path

from slipcover_py.errors import InputError, LimitError
from slipcover_py.formats.files import PathLike
from slipcover_py.formats.importing.aleph import import_aleph
from slipcover_py.formats.importing.cells import MARKS
from slipcover_py.formats.importing.csv_files import read_csv_tables
from slipcover_py.formats.importing.popper import import_popper
from slipcover_py.formats.importing.proposal import propose_task
from slipcover_py.formats.importing.sqlite_files import read_sqlite_tables
from slipcover_py.formats.task_file import TaskFile

_PROGRAMS = {"aleph": import_aleph, "popper": import_popper}
_TABLES = {"csv": read_csv_tables, "sqlite": read_sqlite_tables}


def import_task(
    format: str,
    path: PathLike,
    *,
    target: str | None = None,
    positive: str | None = None,
    decimal: str | None = None,
) -> str:
    """The text of a task, from `aleph`, `popper`, `csv` or `sqlite`. `Task.from_text` loads it.

    Tables need the `target`, as TABLE.COLUMN. `positive` is the value of it to predict, and
    `decimal`, `point` or `comma`, settles a number such as 1,234.
    """
    return str(task_file(format, Path(path), target, positive, decimal))


def task_file(
    format: str, path: Path, target: str | None, positive: str | None, decimal: str | None
) -> TaskFile:
    if format in _PROGRAMS:
        if (target, positive, decimal) != (None, None, None):
            raise InputError(f"--target, --positive and --decimal are for tables, not for {format}")
        try:
            return _PROGRAMS[format](path)
        except RecursionError:
            raise LimitError(f"{path} holds a term that is nested too deeply to import") from None
    if format not in _TABLES:
        raise InputError(f"cannot import {format!r}; choose aleph, popper, csv or sqlite")
    if decimal is not None and decimal not in MARKS:
        raise InputError(f"--decimal takes point or comma, not {decimal!r}")
    tables = _TABLES[format](path, decimal)
    if target is None:
        columns = ", ".join(f"{own.title}.{c.title}" for own in tables for c in own.columns)
        raise InputError(f"name the column to predict with --target, one of {columns:.1000}")
    return propose_task(tables, target, None if positive is None else str(positive))
