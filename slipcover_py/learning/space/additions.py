"""What may be added to some components of a body: by the bottom clauses, or by the modes.

An addition continues the numbering of the components' variables. It is linked to each of
them, so that with no components it starts a new one.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from slipcover_py.learning.space.bottom import UNBOUND, BottomClause, BottomLiteral, Embedding
from slipcover_py.learning.space.components import Component, Variable
from slipcover_py.learning.space.literals import BodyMode, Literal, Literals, Template, Vocabulary
from slipcover_py.learning.space.lookahead import Lookaheads

EVERYWHERE = -1  # as a set of bottom clauses, a bit for each


class Addition(NamedTuple):
    literals: Literals
    modes: tuple[BodyMode, ...]  # of the first literals; the rest are tests


def new_variables(
    addition: Addition, known: Sequence[Variable], is_negated: bool
) -> tuple[Variable, ...]:
    variables = list(known)
    for (_, own), mode in zip(addition.literals, addition.modes, strict=False):
        depth = 1 + max([variables[own[hole]].depth for hole in mode.inputs], default=0)
        for variable, type_name in zip(own, mode.types, strict=True):
            if variable == len(variables):
                variables.append(Variable("", 0) if is_negated else Variable(type_name, depth))
    return tuple(variables[len(known) :])


class BottomAdditions:
    """The literals of the bottom clauses, under every embedding of the components."""

    def __init__(
        self, bottoms: Sequence[BottomClause], head_size: int, lookaheads: Lookaheads
    ) -> None:
        self._bottoms = bottoms
        self._head_size = head_size
        self._lookaheads = lookaheads
        self._after: dict[tuple[int, Embedding], dict[Literals, tuple[BodyMode, ...]]] = {}
        self._by_term: dict[tuple[int, Component], dict[int, list[Embedding]]] = {}

    def find(self, components: Sequence[Component]) -> dict[Addition, int]:
        """Each addition, with the set of bottom clauses that allow it."""
        modes: dict[Literals, tuple[BodyMode, ...]] = {}
        bottoms: defaultdict[Literals, int] = defaultdict(int)
        for number in range(len(self._bottoms)):
            found: dict[Literals, tuple[BodyMode, ...]] = {}
            for additions in self._find_in(number, components):
                found.update(additions)
            modes.update(found)
            for literals in found:
                bottoms[literals] |= 1 << number
        return {Addition(literals, modes[literals]): bottoms[literals] for literals in modes}

    def most_embeddings(self, component: Component) -> int:
        return max((len(_embeddings(bottom, component)) for bottom in self._bottoms), default=0)

    def _find_in(
        self, number: int, components: Sequence[Component]
    ) -> Iterator[dict[Literals, tuple[BodyMode, ...]]]:
        bottom = self._bottoms[number]
        if not components:
            yield self._additions(bottom, (), bottom.literals)
            return
        for embedding in _embeddings(bottom, components[0]):
            if len(components) == 1 and (number, embedding) in self._after:
                yield self._after[number, embedding]
                continue
            linked = [literal for term in embedding for literal in bottom.touching.get(term, ())]
            if len(components) == 1:
                yield self._after.setdefault(
                    (number, embedding), self._additions(bottom, embedding, linked)
                )
                continue
            for literal in linked:
                for whole in self._bridged(number, embedding, literal, components[1:]):
                    yield self._additions(bottom, whole, [literal])

    def _bridged(
        self,
        number: int,
        embedding: Embedding,
        literal: BottomLiteral,
        components: Sequence[Component],
    ) -> Iterator[Embedding]:
        if not components:
            yield embedding
            return
        by_term = self._embeddings_by_term(number, components[0])
        for term in literal.terms:
            if term not in embedding:
                for other in by_term.get(term, ()):
                    if all(own == UNBOUND or own not in embedding for own in other):
                        yield from self._bridged(number, embedding + other, literal, components[1:])

    def _embeddings_by_term(self, number: int, component: Component) -> dict[int, list[Embedding]]:
        if (number, component) not in self._by_term:
            index = self._by_term[number, component] = defaultdict(list)
            for embedding in _embeddings(self._bottoms[number], component):
                for term in embedding:
                    index[term].append(embedding)
        return self._by_term[number, component]

    def _additions(
        self, bottom: BottomClause, embedding: Embedding, literals: Sequence[BottomLiteral]
    ) -> dict[Literals, tuple[BodyMode, ...]]:
        terms = [*range(self._head_size), *embedding]
        additions = {}
        for first in literals:
            for chain in self._lookaheads.in_bottom_clause(first, bottom):
                if (abstracted := _abstract(chain, terms)) is not None:
                    additions[abstracted] = tuple([literal.mode for literal in chain])
        return additions


def _embeddings(bottom: BottomClause, component: Component) -> list[Embedding]:
    return bottom.embeddings(component.plan, len(component.body.variables))


def _abstract(chain: Sequence[BottomLiteral], known: list[int]) -> Literals | None:
    """The literals with each term's place in `known` as its variable, if their inputs are known."""
    literals = []
    for template, terms, mode in chain:
        for hole in mode.inputs:
            if terms[hole] not in known:
                return None
        for term in terms:
            if term not in known:
                known = [*known, term]
        literals.append((template, tuple([known.index(term) for term in terms])))
    return tuple(literals)


class ModeAdditions:
    """Every literal that the modes allow: cplint's `specialization=mode`, and all negations."""

    def __init__(
        self,
        vocabulary: Vocabulary,
        head: Sequence[Variable],
        models: Sequence[int],
        lookaheads: Lookaheads,
    ) -> None:
        self._vocabulary = vocabulary
        self._head = head
        self._models = models
        self._lookaheads = lookaheads
        self._constants: dict[int, list[tuple[int, ...]]] = {}

    def find(
        self, components: Sequence[Component], is_negated: bool = False
    ) -> dict[Addition, int]:
        types = [variable.type for variable in self._head]
        parts = []
        for component in components:
            parts.append(set(range(len(types), len(types) + len(component.body.variables))))
            types += [variable.type for variable in component.body.variables]
        found: dict[Literals, Addition] = {}
        for literal, mode in self._literals(types, is_negated):
            if all(not part.isdisjoint(literal[1]) for part in parts):
                for addition in (
                    [Addition((literal,), (mode,))]
                    if is_negated
                    else self._ahead(literal, mode, types)
                ):
                    found.setdefault(addition.literals, addition)
        return dict.fromkeys(found.values(), EVERYWHERE)

    def _ahead(self, literal: Literal, mode: BodyMode, types: list[str]) -> Iterator[Addition]:
        for chain in self._lookaheads.by_modes(
            literal, mode, types, lambda own: self._literals(own, False)
        ):
            yield Addition(tuple(literal for literal, _ in chain), tuple(mode for _, mode in chain))

    def _literals(
        self, types: Sequence[str], is_negated: bool
    ) -> Iterator[tuple[Literal, BodyMode]]:
        for mode in self._vocabulary.modes.values():
            choices = [
                [
                    *([] if hole in mode.inputs else [UNBOUND]),
                    *(v for v, own in enumerate(types) if own == type_name),
                ]
                for hole, type_name in enumerate(mode.types)
            ]
            for chosen in product(*choices):
                fresh = iter(range(len(types), len(types) + len(chosen)))
                variables = tuple([next(fresh) if v == UNBOUND else v for v in chosen])
                for constants in self._constants_of(mode):
                    yield (
                        (
                            self._vocabulary.number(Template(mode.shape, constants, is_negated)),
                            variables,
                        ),
                        mode,
                    )

    def _constants_of(self, mode: BodyMode) -> list[tuple[int, ...]]:
        if mode.mode.number not in self._constants:
            lookups = self._vocabulary.lookups
            self._constants[mode.mode.number] = (
                lookups.mode_constants(mode.mode, self._models) if mode.constants else [()]
            )
        return self._constants[mode.mode.number]
