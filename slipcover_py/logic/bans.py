"""Which clauses a `banned/2` declaration rules out."""

from __future__ import annotations

from collections.abc import Sequence

from slipcover_py.logic.clauses import Clause
from slipcover_py.logic.modes import Ban
from slipcover_py.logic.terms import Bindings, Term, match


def is_banned(clause: Clause, ban: Ban) -> bool:
    """A ban holds for every clause that contains an instance of it."""
    heads = [head.atom for head in clause.heads]
    wanted = [
        *((atom, heads) for atom in ban.heads),
        *((goal, list(clause.body)) for goal in ban.body),
    ]
    return _all_found(wanted, {})


def _all_found(wanted: Sequence[tuple[Term, list[Term]]], bindings: Bindings) -> bool:
    if not wanted:
        return True
    pattern, terms = wanted[0]
    matches = (match(pattern, term, bindings) for term in terms)
    return any(_all_found(wanted[1:], extended) for extended in matches if extended is not None)
