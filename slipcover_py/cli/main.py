"""The `slipcover-py` command."""

from __future__ import annotations

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

from slipcover_py import __version__
from slipcover_py.cli import checking, evaluation, exchanging, learning, querying
from slipcover_py.cli.console import reporting

app = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

for module in (learning, evaluation, querying, checking, exchanging):
    for name, command in module.COMMANDS.items():
        app.command(name)(reporting(command))


def _show_version(is_asked: bool) -> None:
    if is_asked:
        print(f"slipcover-py {__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Learn probabilistic logic programs from Prolog facts, and ask them questions."""


def main() -> None:
    # Collections during the imports and at exit would cost more than a small query.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads slow the start
    # dd imports networkx if it can, for exports that we never make. That is a fifth of a query.
    sys.modules.setdefault("networkx", None)  # type: ignore[arg-type]
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    app(prog_name="slipcover-py")
