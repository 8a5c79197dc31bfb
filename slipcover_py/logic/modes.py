"""The language bias: which clauses the search may build."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from slipcover_py.errors import Place
from slipcover_py.logic.clauses import Clause
from slipcover_py.logic.terms import (
    Compound,
    Predicate,
    Term,
    Var,
    predicate_of,
    substitute,
    without_negation,
)
from slipcover_py.logic.writing import write_term


class Placemarker(NamedTuple):
    marker: str  # +, -, # or -#
    type: str

    @property
    def is_constant(self) -> bool:
        return "#" in self.marker


@dataclass(frozen=True)
class Mode:
    """A modeh or modeb declaration. In its goals, Var(i) stands for the i-th placemarker."""

    number: int
    is_head: bool
    recall: int | None
    goals: tuple[Term, ...]  # more than one only for a disjunctive head
    placemarkers: tuple[Placemarker, ...]
    body_predicates: tuple[Predicate, ...]  # what modeh/4 admits in the body
    place: Place | None

    @property
    def predicate(self) -> Predicate:
        return predicate_of(without_negation(self.goals[0]))

    @property
    def variables_first(self) -> list[tuple[int, Placemarker]]:
        """The numbered placemarkers, in the order that a bottom clause lists their values."""
        return sorted(enumerate(self.placemarkers), key=lambda place: place[1].is_constant)

    def __str__(self) -> str:
        marked: dict[Var, Term] = {
            Var(i): m.marker + m.type for i, m in enumerate(self.placemarkers)
        }
        return " ; ".join(write_term(substitute(goal, marked)) for goal in self.goals)


class Determination(NamedTuple):
    head: Predicate
    body: Predicate
    place: Place | None


class Lookahead(NamedTuple):
    literal: Term
    companions: tuple[Term, ...]
    is_required: bool  # the literal may not come alone
    shares_variables: bool  # with its companions, when they are matched to a bottom clause


class Ban(NamedTuple):
    heads: tuple[Term, ...]
    body: tuple[Term, ...]


@dataclass(frozen=True)
class Bias:
    modes: tuple[Mode, ...] = ()
    determinations: tuple[Determination, ...] = ()
    lookaheads: tuple[Lookahead, ...] = ()
    bans: tuple[Ban, ...] = ()
    fixed_rules: tuple[Clause, ...] = ()

    @property
    def head_modes(self) -> list[Mode]:
        return [mode for mode in self.modes if mode.is_head]

    @property
    def body_modes(self) -> list[Mode]:
        return [mode for mode in self.modes if not mode.is_head]

    def body_modes_for(self, head: Mode) -> list[Mode]:
        if head.body_predicates:
            allowed = set(head.body_predicates)
        elif self.determinations:
            heads = {predicate_of(goal) for goal in head.goals}
            allowed = {rule.body for rule in self.determinations if rule.head in heads}
        else:
            return self.body_modes
        return [mode for mode in self.body_modes if mode.predicate in allowed]


def is_comparison(goal: Term) -> bool:
    return isinstance(goal, Compound) and goal.name in ("=", "<", ">", "=<", ">=", "=:=", "=\\=")
