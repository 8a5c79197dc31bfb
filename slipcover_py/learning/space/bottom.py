"""Bottom clauses, and the ways that a component embeds in them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from slipcover_py.learning.space.literals import BodyMode, Literals, Template, Vocabulary

Embedding = tuple[int, ...]  # for each local variable its term, or UNBOUND
UNBOUND = -1
_MOST_EMBEDDINGS = 500  # in one bottom clause; a guard against symmetric data


class BottomLiteral(NamedTuple):
    template: int
    terms: tuple[int, ...]  # the bottom clause's own variables
    mode: BodyMode


class BottomClause:
    def __init__(self, flat: Sequence[int], head_size: int, vocabulary: Vocabulary) -> None:
        """`flat` is the body, as prolog/saturation.pl writes it."""
        self._head_size = head_size
        self._vocabulary = vocabulary
        self.literals: list[BottomLiteral] = []
        self.touching: defaultdict[int, list[BottomLiteral]] = defaultdict(list)
        # By template and local term, and under UNBOUND by template alone.
        self._index: defaultdict[tuple[int, int], list[tuple[int, ...]]] = defaultdict(list)
        self._embeddings: dict[Literals, list[dict[int, int]]] = {
            (): [{v: v for v in range(head_size)}]
        }
        position = 0
        while position < len(flat):
            mode, start = vocabulary.modes[flat[position]], position + 1
            template = vocabulary.number(
                Template(mode.shape, tuple([flat[start + p] for p in mode.constants]))
            )
            self._add(BottomLiteral(template, tuple([flat[start + p] for p in mode.holes]), mode))
            position = start + len(mode.mode.placemarkers)

    def _add(self, literal: BottomLiteral) -> None:
        self.literals.append(literal)
        self._index[literal.template, UNBOUND].append(literal.terms)
        for term in literal.terms:
            if term >= self._head_size:
                self.touching[term].append(literal)
                self._index[literal.template, term].append(literal.terms)

    def embeddings(self, plan: Literals, size: int) -> list[Embedding]:
        """Every way to map the `size` local variables of the literals to distinct terms."""
        local = range(self._head_size, self._head_size + size)
        return [tuple([mapping.get(v, UNBOUND) for v in local]) for mapping in self._mappings(plan)]

    def _mappings(self, plan: Literals) -> list[dict[int, int]]:
        if plan not in self._embeddings:
            mappings = self._mappings(plan[:-1])
            if mappings and not self._vocabulary.is_test(plan[-1]):
                mappings = [
                    more for mapping in mappings for more in self._extended(mapping, *plan[-1])
                ]
            self._embeddings[plan] = mappings[:_MOST_EMBEDDINGS]
        return self._embeddings[plan]

    def _extended(
        self, mapping: dict[int, int], template: int, variables: tuple[int, ...]
    ) -> Iterator[dict[int, int]]:
        anchor = UNBOUND
        for variable in variables:
            if variable >= self._head_size and variable in mapping:
                anchor = mapping[variable]
        # Two modes may have put the same literal in the clause.
        for terms in dict.fromkeys(self._index.get((template, anchor), ())):
            extended = mapping
            for variable, term in zip(variables, terms, strict=True):
                if variable not in extended and term not in extended.values():
                    extended = {**extended, variable: term}
                elif extended.get(variable) != term:
                    break
            else:
                yield extended
