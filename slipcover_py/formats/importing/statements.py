"""What Aleph's and Popper's tasks share: examples and background knowledge in Prolog."""

from __future__ import annotations

from collections.abc import Iterable

from slipcover_py.engine.reading import Statement
from slipcover_py.errors import InputError
from slipcover_py.formats.task_file import RESERVED
from slipcover_py.logic.clauses import full_stop, rule
from slipcover_py.logic.terms import (
    Compound,
    Predicate,
    Term,
    Var,
    arguments_of,
    predicate_of,
    variables_of,
)
from slipcover_py.logic.writing import write_term
from slipcover_py.monitor import warn

RULE, DIRECTIVE = Predicate(":-", 2), Predicate(":-", 1)


def head_of(clause: Term) -> Term:
    return arguments_of(clause)[0] if predicate_of(clause) == RULE else clause


class Renaming:
    """A predicate such as fold/2 would be read as a declaration, so it becomes fold_/2."""

    def __init__(self, definitions: Iterable[Statement]) -> None:
        self._clashing: set[Predicate] = set()
        for term, place in definitions:
            own = predicate_of(head_of(term))
            if own in RESERVED and own not in self._clashing:
                self._clashing.add(own)
                warn(f"{own} has a meaning of its own in a task, so it becomes {own.name}_", place)

    def name(self, predicate: Predicate) -> str:
        return predicate.name + "_" * (predicate in self._clashing)

    def __call__(self, term: Term) -> Term:
        if not (self._clashing and isinstance(term, Compound)):
            return term
        if term.name == "/" and len(term.arguments) == 2:
            for own in self._clashing:
                if term.arguments == (own.name, str(own.arity)):
                    return Compound("/", (self.name(own), str(own.arity)))
        return Compound(self.name(predicate_of(term)), tuple(map(self, term.arguments)))


def example_texts(examples: Iterable[Statement], renaming: Renaming) -> list[str]:
    texts = []
    for term, place in examples:
        if variables_of(term) or not _is_atom(term) or predicate_of(term) in (RULE, DIRECTIVE):
            raise InputError(f"an example must be a ground atom, not {write_term(term):.80}", place)
        texts.append(write_term(renaming(term)))
    return texts


def background_texts(
    statements: Iterable[Statement], targets: set[Predicate], renaming: Renaming
) -> list[str]:
    texts, defined = [], set[Predicate]()
    for term, place in statements:
        head = head_of(term)
        if not _is_atom(head):
            raise InputError(f"{write_term(head):.80} cannot be a fact or a clause's head", place)
        if (own := predicate_of(head)) in targets - defined:
            defined.add(own)
            warn(
                f"the background defines the target {own}: what it proves counts as positive", place
            )
        texts.append(clause_text(renaming(term)))
    return texts


def clause_text(term: Term) -> str:
    if predicate_of(term) == DIRECTIVE:
        goal = arguments_of(term)[0]
        return full_stop(":- " + write_term(goal, rule(goal).variable_names()))
    if predicate_of(term) == RULE:
        head, body = arguments_of(term)
        return str(rule(head, *conjuncts(body)))
    return str(rule(term))


def conjuncts(goal: Term) -> list[Term]:
    goals = []
    while predicate_of(goal) == ("','", 2):
        first, goal = arguments_of(goal)
        goals.append(first)
    return [*goals, goal]


def _is_atom(term: Term) -> bool:
    return not isinstance(term, Var) and not (isinstance(term, str) and term[0] in '-0123456789["')
