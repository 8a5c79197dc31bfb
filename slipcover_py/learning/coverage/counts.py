"""How many groundings each candidate has on each example."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from slipcover_py.arrays import Floats, Ints
from slipcover_py.engine.examples import Examples
from slipcover_py.errors import InputError, LimitError
from slipcover_py.learning.coverage.cache import BoundedCache
from slipcover_py.learning.coverage.groundings import Groundings, Scope
from slipcover_py.learning.coverage.tables import CONSTANTS, KEY, Table
from slipcover_py.learning.problem import Problem
from slipcover_py.learning.space.components import Component, Components
from slipcover_py.learning.space.literals import AT_LEAST, AT_MOST, Literal, Literals, Shape
from slipcover_py.learning.space.refinement import ClauseSpace, Extensions
from slipcover_py.logic.terms import Term
from slipcover_py.monitor import phase, skip_candidate


class Block(NamedTuple):
    """The counts of the extensions that have one scope."""

    members: Ints
    counts: Floats  # a row for each member, a column for each key of the scope
    key_of_example: Ints


class Family(NamedTuple):
    """Extensions that differ only in the constants of their last literal."""

    prefix: Literals
    shape: Shape
    variables: tuple[int, ...]
    alone: int | None  # the template, if each needs a proof of its own


_CACHE_BYTES = 2**28


def counter_for(
    problem: Problem, space: ClauseSpace, head: Term, examples: Examples, semantics: str
) -> Counter:
    cache = BoundedCache(_CACHE_BYTES // len(space.beam.atoms))
    groundings = Groundings(problem, space.vocabulary, head, examples, cache)
    return Counter(groundings, space.components, counts_groundings=semantics == "standard")


class Counter:
    def __init__(
        self, groundings: Groundings, components: Components, counts_groundings: bool
    ) -> None:
        """Without `counts_groundings`, a clause counts once on an example that it covers."""
        self.groundings = groundings
        self._components = components
        self._most = np.inf if counts_groundings else 1.0
        self._ones = np.ones(len(groundings.examples), dtype=np.float32)

    def counts(self, components: Sequence[Component]) -> Floats:
        """For each example. A body that passes a limit covers nothing."""
        product: Floats = self._ones
        for component in components:
            own = self.groundings.cache.get((self, component), lambda: self._count(component))  # noqa: B023
            product = own if product is self._ones else product * own
        return product

    def _count(self, component: Component) -> Floats:
        try:
            with phase("proving"):
                table = self.groundings.table(component.plan)
        except (InputError, LimitError) as error:
            skip_candidate(error)
            return 0 * self._ones
        scope = self.groundings.scope(table)
        return self._tally(table[KEY], len(scope.keys))[scope.key_of_example]

    def _tally(self, cells: Ints, size: int) -> Floats:
        return np.minimum(np.bincount(cells, minlength=size).astype(np.float32), self._most)

    def blocks(self, extensions: Extensions) -> list[Block]:
        return self.groundings.cache.get((self, extensions), lambda: self._blocks(extensions))

    def _blocks(self, extensions: Extensions) -> list[Block]:
        by_scope: defaultdict[tuple[int, ...], list[tuple[list[int], Floats, Scope]]] = defaultdict(
            list
        )
        with phase("proving"):
            for family, members in self._families(extensions).items():
                try:
                    counts, scope = self._count_family(family, list(members.values()))
                except (InputError, LimitError) as error:
                    for _ in members:
                        skip_candidate(error)
                    continue
                by_scope[scope.names].append((list(members), counts, scope))
        return [
            Block(
                np.array([member for members, _, _ in parts for member in members]),
                np.concatenate([counts for _, counts, _ in parts]),
                parts[0][2].key_of_example,
            )
            for parts in by_scope.values()
        ]

    def _families(self, extensions: Extensions) -> dict[Family, dict[int, int]]:
        """Each family, with the position and the last template of its members."""
        templates, is_plain = self.groundings.vocabulary.templates, self.groundings.is_plain_lookup
        families: defaultdict[Family, dict[int, int]] = defaultdict(dict)
        is_shared: dict[Shape, bool] = {AT_LEAST: True, AT_MOST: True}
        for position, member in enumerate(extensions.members):
            literals = extensions.base.literals + member.literals
            if not literals:
                families[Family((), AT_LEAST, (), None)][position] = -1
                continue
            literals = self._components.plan(literals)
            number, variables = literals[-1]
            shape, constants, is_negated, _ = templates[number]
            if shape not in is_shared:
                is_shared[shape] = bool(constants) and is_plain(shape)
            alone = None if is_shared[shape] and not is_negated else number
            families[Family(literals[:-1], shape, variables, alone)][position] = number
        return families

    def _count_family(self, family: Family, numbers: list[int]) -> tuple[Floats, Scope]:
        groundings = self.groundings
        table = groundings.table(family.prefix)
        if family.shape.kind == "threshold" and family.variables and family.alone is None:
            return self._count_thresholds(
                groundings.widened(table, family.variables), family, numbers
            )
        if len(set(numbers)) > 1:
            return self._count_constants(table, family, numbers)
        if numbers[0] >= 0:
            literal: Literal = (numbers[0], family.variables)
            table = groundings.table((*family.prefix, literal))
        scope = groundings.scope(table)
        return np.tile(self._tally(table[KEY], len(scope.keys)), (len(numbers), 1)), scope

    def _count_constants(
        self, table: Table, family: Family, numbers: list[int]
    ) -> tuple[Floats, Scope]:
        table, facts = self.groundings.with_any_constants(table, family.shape, family.variables)
        templates, scope = self.groundings.vocabulary.templates, self.groundings.scope(table)
        codes, rows = np.unique(
            [facts.codes.get(templates[n].constants, -1) for n in numbers], return_inverse=True
        )
        # The constants that no member has share one spare row.
        row_of_code = np.full(len(facts.codes) + 1, len(codes))
        row_of_code[codes] = np.arange(len(codes))
        cells = row_of_code[table[CONSTANTS]] * len(scope.keys) + table[KEY]
        return self._tally(cells, (len(codes) + 1) * len(scope.keys)).reshape(len(codes) + 1, -1)[
            rows
        ], scope

    def _count_thresholds(
        self, table: Table, family: Family, numbers: list[int]
    ) -> tuple[Floats, Scope]:
        vocabulary, scope = self.groundings.vocabulary, self.groundings.scope(table)
        sign = 1 if family.shape is AT_MOST else -1
        values = sign * vocabulary.lookups.numbers(table[family.variables[0]])
        cuts, rows = np.unique(
            [sign * vocabulary.templates[n].cut for n in numbers], return_inverse=True
        )
        cells = (
            cuts.searchsorted(values) * len(scope.keys) + table[KEY]
        )  # NaN sorts past the last cut
        between = np.bincount(cells, minlength=(len(cuts) + 1) * len(scope.keys)).reshape(
            len(cuts) + 1, -1
        )
        return np.minimum(np.cumsum(between, axis=0, dtype=np.float32)[rows], self._most), scope
