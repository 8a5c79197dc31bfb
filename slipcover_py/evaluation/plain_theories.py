"""Scoring a plain Prolog theory, such as Aleph's, as the paper does."""

from __future__ import annotations

from dataclasses import replace

from slipcover_py.engine.database import Database
from slipcover_py.logic.clauses import Clause, Head
from slipcover_py.monitor import warn


def with_even_odds(database: Database, theory: tuple[Clause, ...]) -> tuple[Clause, ...]:
    """Each clause for a target gets the probability 0.5, so that more proofs rank higher.

    One probability anywhere, in the theory or in the task's background, makes the whole an
    LPAD, whose certain clauses mean what they say.
    """
    heads = [head for clause in (*theory, *database.background) for head in clause.heads]
    if any(head.annotation != "certain" for head in heads):
        return theory
    for_targets = [
        clause
        for clause in theory
        if not clause.is_background and clause.predicates[0] in database.targets
    ]
    if for_targets:
        warn(
            "this theory has no probabilities, so each clause for a target is scored with 0.5; "
            "to keep the clauses certain, write :1 after any head",
            for_targets[0].place,
        )
    return tuple(
        replace(clause, heads=(Head(clause.heads[0].atom, 0.5),))
        if clause in for_targets
        else clause
        for clause in theory
    )
