"""The text of a task whose facts are Python tuples."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from slipcover_py.errors import InputError
from slipcover_py.formats.task_file import RESERVED
from slipcover_py.logic.terms import Term, compound, predicate_of
from slipcover_py.logic.values import term_of
from slipcover_py.logic.writing import write_term

Atoms: TypeAlias = Iterable[tuple[Any, ...]] | Mapping[Any, Iterable[tuple[Any, ...]]]


def tuples_text(facts: Atoms, positives: Atoms, negatives: Atoms) -> str:
    shared: list[Term] = []
    unplaced: list[Term] = []
    models: dict[Term, list[Term]] = {}
    for name, given in (("facts", facts), ("positives", positives), ("negatives", negatives)):
        if isinstance(given, Mapping):
            for model, rows in given.items():
                models.setdefault(term_of(model), []).extend(_atoms(name, rows))
        else:
            (shared if name == "facts" else unplaced).extend(_atoms(name, given))
    if models and unplaced:
        raise InputError("where there are mega-examples, give the examples as a dict by them too")
    lines = [":- begin_bg.", *map(_fact, shared), ":- end_bg.", *map(_fact, unplaced)]
    for model, atoms in models.items():
        marker = compound("model", model)
        lines += map(_fact, [compound("begin", marker), *atoms, compound("end", marker)])
    return "\n".join(lines) + "\n"


def _fact(atom: Term) -> str:
    return write_term(atom) + "."


def _atoms(name: str, rows: object) -> list[Term]:
    if isinstance(rows, str | bytes) or not isinstance(rows, Iterable):
        raise InputError(f"{name}: expected tuples such as ('parent', 'ann', 'bob')")
    atoms = []
    for position, row in enumerate(rows):
        try:
            atoms.append(_atom(row))
        except InputError as error:
            raise InputError(f"{name}[{position}]: {error}") from None
        except (RecursionError, ValueError):
            raise InputError(f"{name}[{position}] is too large or too deeply nested") from None
    return [compound("neg", atom) for atom in atoms] if name == "negatives" else atoms


def _atom(row: object) -> Term:
    if not isinstance(row, tuple | list):
        raise InputError(f"expected a tuple such as ('parent', 'ann', 'bob'), not {row!r:.80}")
    atom = term_of(tuple(row))
    # A name such as :- would make a clause or a directive of the row.
    if predicate_of(atom) in RESERVED or not any(character.isalnum() for character in row[0]):
        raise InputError(f"{predicate_of(atom)} has a meaning of its own in a task; rename it")
    return atom
