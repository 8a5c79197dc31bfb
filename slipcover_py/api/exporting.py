"""Writing a theory for another system."""

from __future__ import annotations

from slipcover_py import __version__
from slipcover_py.api.task import SettingValues, Task, clauses_to_use, settings_for
from slipcover_py.api.theory import Theory
from slipcover_py.engine.listing import list_program
from slipcover_py.engine.proving import Prover
from slipcover_py.errors import InputError
from slipcover_py.formats.exporting.program import plain_program
from slipcover_py.formats.exporting.systems import (
    CPLINT_NAMES,
    PROBLOG_NAMES,
    cplint_text,
    problog_text,
)
from slipcover_py.logic.terms import atom


def export(
    task: Task,
    theory: Theory | None = None,
    *,
    to: str,
    model: str | None = None,
    settings: SettingValues | None = None,
) -> str:
    """A program for `problog` or `cplint`: `theory`, or the task's own, with the task's data.

    Of several mega-examples, `model` picks one. Without it, atoms get theirs as first argument.
    """
    if to not in ("problog", "cplint"):
        raise InputError(f"cannot export to {to!r}; choose problog or cplint")
    own, models = settings_for(task, theory, settings), task.models
    if model is not None:
        if not (named := [name for name in models if name in (str(model), atom(str(model)))]):
            raise InputError(f"there is no model {model}; the first is {models[0]}")
        models = named[:1]
    listing = list_program(Prover(task._database, clauses_to_use(task, theory), own))
    title = f"Exported by slipcover-py {__version__}."
    if to == "problog":
        return problog_text(plain_program(listing, own, models, PROBLOG_NAMES), title)
    return cplint_text(plain_program(listing, own, models, CPLINT_NAMES | listing.system), title)
