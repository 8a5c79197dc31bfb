"""Prolog's flat encodings, turned into our values."""

from __future__ import annotations

from typing import Any

from slipcover_py.configuration import Assignment
from slipcover_py.errors import Place
from slipcover_py.logic.clauses import Clause, Head
from slipcover_py.logic.modes import Ban, Bias, Determination, Lookahead, Mode, Placemarker
from slipcover_py.logic.terms import Compound, Predicate, Term, Var


def decode_term(encoded: Any) -> Term:
    if isinstance(encoded, str):
        return encoded
    if isinstance(encoded, int):
        return Var(encoded)
    return Compound(encoded[0], decode_terms(encoded[1:]))


def decode_terms(encoded: list[Any]) -> tuple[Term, ...]:
    return tuple([decode_term(item) for item in encoded])


def decode_place(encoded: list[Any]) -> Place | None:
    return Place(*encoded) if encoded else None


def decode_clause(role: str, heads: list[Any], body: list[Any], place: list[Any]) -> Clause:
    return Clause(
        tuple(
            Head(decode_term(atom), p, kind, decode_terms(terms)) for atom, kind, p, terms in heads
        ),
        decode_terms(body),
        is_background=role == "background",
        place=decode_place(place),
    )


def decode_settings(encoded: list[Any]) -> tuple[Assignment, ...]:
    return tuple(Assignment(name, value, decode_place(place)) for name, value, place in encoded)


def decode_bias(description: dict[str, Any]) -> Bias:
    lookaheads = [(kind, decode_terms(literals)) for kind, literals in description["lookaheads"]]
    bans = [(count, decode_terms(literals)) for count, literals in description["bans"]]
    return Bias(
        modes=tuple(_decode_mode(number, mode) for number, mode in enumerate(description["modes"])),
        determinations=tuple(
            Determination(Predicate(*head), Predicate(*body), decode_place(place))
            for head, body, place in description["determinations"]
        ),
        lookaheads=tuple(
            Lookahead(literals[0], literals[1:], kind != "lookahead", kind == "lookahead_cons_var")
            for kind, literals in lookaheads
        ),
        bans=tuple(Ban(literals[:count], literals[count:]) for count, literals in bans),
        fixed_rules=tuple(
            _fixed(decode_clause("theory", *rule)) for rule in description["fixed_rules"]
        ),
    )


def _decode_mode(number: int, encoded: list[Any]) -> Mode:
    kind, recall, goals, markers, predicates, place = encoded
    return Mode(
        number,
        kind == "head",
        recall,
        decode_terms(goals),
        tuple(Placemarker(*marker) for marker in markers),
        tuple(Predicate(*predicate) for predicate in predicates),
        decode_place(place),
    )


def _fixed(clause: Clause) -> Clause:
    heads = [
        head._replace(annotation="fixed") if head.annotation == "learned" else head
        for head in clause.heads
    ]
    return Clause(tuple(heads), clause.body, place=clause.place)
