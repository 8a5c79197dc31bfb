"""Modes that the search cannot use."""

from __future__ import annotations

from slipcover_py.engine.database import Database
from slipcover_py.engine.lookups import Lookups
from slipcover_py.monitor import warn


def warn_of_unused_modes(database: Database) -> None:
    bias, lookups = database.bias, Lookups.of(database)
    if not bias.head_modes:
        warn("there is no modeh, so no clause can be built", database.start)
        return
    allowed = {mode.number for head in bias.head_modes for mode in bias.body_modes_for(head)}
    if left_out := [mode for mode in bias.body_modes if mode.number not in allowed]:
        names = ", ".join(dict.fromkeys(str(mode.predicate) for mode in left_out))
        warn(f"no determination allows {names}, so their modes are unused", left_out[0].place)
    for mode in (mode for mode in bias.body_modes if mode.number in allowed):
        kind = lookups.kind(mode.goals[0]).name
        if kind == "undefined":
            warn(
                f"{mode.predicate} has no facts and no clauses, so this mode is unused", mode.place
            )
        elif kind == "unseen":
            warn(
                f"a body cannot read {mode.predicate} until input/1 or input_cw/1 declares it",
                mode.place,
            )
