"""What a name that means nothing was probably meant to be."""

from __future__ import annotations

import difflib
import re
from collections import defaultdict
from collections.abc import Iterable

from slipcover_py.logic.terms import Predicate


def nearest_name(name: str, known: Iterable[str]) -> str | None:
    # Names that differ only in their digits are a family, and not slips.
    stem = re.sub(r"\d", "", name)
    others = sorted({other for other in known if re.sub(r"\d", "", other) != stem})
    ranked = difflib.get_close_matches(name, others, n=1, cutoff=0.75)
    return ranked[0] if ranked else None


def nearest_predicate(predicate: Predicate, known: Iterable[Predicate]) -> Predicate | None:
    """The same name with another arity, or else a name like it with the same arity."""
    others = sorted(set(known) - {predicate}, key=lambda p: (abs(p.arity - predicate.arity), p))
    if namesakes := [other for other in others if other.name == predicate.name]:
        return namesakes[0]
    name = nearest_name(predicate.name, [p.name for p in others if p.arity == predicate.arity])
    return Predicate(name, predicate.arity) if name else None


class Lookalikes:
    """Finds the predicates whose name is one slip of a finger away, without trying them all."""

    def __init__(self, predicates: Iterable[Predicate]) -> None:
        self._by_variant: defaultdict[str, set[Predicate]] = defaultdict(set)
        for predicate in predicates:
            for variant in _variants(predicate.name):
                self._by_variant[variant].add(predicate)

    def of(self, predicate: Predicate) -> set[Predicate]:
        variants = _variants(predicate.name)
        return {other for variant in variants for other in self._by_variant.get(variant, ())}


def _variants(name: str) -> list[str]:
    return [name[:cut] + name[cut + 1 :] for cut in range(len(name) + 1)]


def suggestion(meant: object | None, otherwise: str) -> str:
    return otherwise if meant is None else f"did you mean {meant}?"
