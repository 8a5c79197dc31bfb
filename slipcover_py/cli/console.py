"""Results go to standard output. Progress, warnings and errors go to standard error."""

from __future__ import annotations

import functools
import json
import logging
import os
import re
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from typing import ParamSpec

import typer

from slipcover_py.errors import LimitError, SlipcoverError

BAD_INPUT, LIMIT, INTERRUPTED = 2, 3, 130
Arguments = ParamSpec("Arguments")
Commands = dict[str, Callable[..., None]]


class _StatusLine:
    """One line of progress on a terminal, cleared before anything else is shown."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._shown_at: float | None = None

    def show(self, text: str) -> None:
        now = time.monotonic()
        if sys.stderr.isatty() and (self._shown_at is None or now > self._shown_at + 0.1):
            self._shown_at = now
            width = (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
            line = f"[{now - self._start:.0f} s] {text}"[:width]
            print(f"\r\x1b[K{line}", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._shown_at is not None:
            self._shown_at = None
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


status = _StatusLine()


def show(text: str) -> None:
    status.clear()
    print(text, flush=True)


def show_json(result: Mapping[str, object]) -> None:
    show(json.dumps(result, indent=2, ensure_ascii=False))


def tell(text: str) -> None:
    status.clear()
    # A message may quote a file, and a file must not steer the terminal.
    plain = re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda code: repr(code[0])[1:-1], text)
    print(plain, file=sys.stderr, flush=True)


def table(rows: Sequence[Sequence[object]], left: int = 1) -> str:
    """The first `left` columns are aligned left, and the rest right."""
    cells = [["-" if cell is None else str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join(
            (str.ljust if i < left else str.rjust)(cell, widths[i]) for i, cell in enumerate(row)
        ).rstrip()
        for row in cells
    )


class _Warnings(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._shown: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._shown:
            self._shown.add(message)
            tell(f"warning: {message}")


def reporting(command: Callable[Arguments, None]) -> Callable[Arguments, None]:
    """Shows a command's warnings, and turns its errors into a message and an exit code."""

    @functools.wraps(command)
    def run(*arguments: Arguments.args, **options: Arguments.kwargs) -> None:
        logger, handler = logging.getLogger("slipcover_py"), _Warnings()
        logger.addHandler(handler)
        try:
            command(*arguments, **options)
        except SlipcoverError as error:
            tell(str(error) if error.place else f"error: {error}")
            raise typer.Exit(LIMIT if isinstance(error, LimitError) else BAD_INPUT) from None
        except MemoryError:
            tell("error: the machine's memory ran out")
            raise typer.Exit(LIMIT) from None
        except RecursionError:
            tell("error: a term is nested too deeply; raise max_nesting if that is meant")
            raise typer.Exit(LIMIT) from None
        except KeyboardInterrupt:
            tell("interrupted")
            raise typer.Exit(INTERRUPTED) from None
        finally:
            status.clear()
            logger.removeHandler(handler)

    return run


def finish(stopped: str | None) -> None:
    """Ends a command whose result may be only the best so far."""
    if stopped == "time_limit":
        tell("warning: the time limit ended the search; this is the best result so far")
    elif stopped == "interrupted":
        tell("interrupted; this is the best result so far")
        raise typer.Exit(INTERRUPTED)
