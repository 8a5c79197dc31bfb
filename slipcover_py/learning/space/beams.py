"""Algorithm 5: the heads to search for, each with its bottom clauses."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slipcover_py.arrays import Ints
from slipcover_py.engine.examples import Examples
from slipcover_py.engine.lookups import Lookups, Seed
from slipcover_py.learning.problem import Problem
from slipcover_py.logic.modes import Mode
from slipcover_py.logic.terms import (
    Bindings,
    Predicate,
    Term,
    Var,
    predicate_of,
    substitute,
    variables_of,
)


@dataclass(frozen=True)
class Beam:
    """Where a beam search starts: a head, and the bottom clauses that were built for it."""

    mode: Mode
    atoms: tuple[Term, ...]
    types: tuple[str, ...]  # of the head's variables
    bottoms: list[list[int]]  # their bodies, in the flat form of prolog/saturation.pl

    @property
    def predicates(self) -> tuple[Predicate, ...]:
        return tuple(dict.fromkeys(map(predicate_of, self.atoms)))


def initial_beams(problem: Problem, mode: Mode, per_class: bool = False) -> list[Beam]:
    """The beams of one head mode. With `per_class`, each value of its constants gets NInt x NA."""
    lookups, settings = Lookups.of(problem.database), problem.settings
    generator = problem.generator("seeds", mode.number)
    seeds = [
        Seed(int(example), mode.number, int(position))
        for candidates in _positives(problem, mode, per_class)
        for _, example, position in _draw(
            candidates, settings.bottom_models, settings.bottom_examples, generator
        )
    ]
    beams: dict[tuple[int, ...], Beam] = {}
    for flat in filter(
        None, lookups.bottom_clauses(seeds, usable_modes(problem, mode), settings.saturation_steps)
    ):
        body_start = 1 + len(mode.placemarkers)
        head = tuple(flat[1:body_start])
        if head not in beams:
            beams[head] = _beam(lookups, mode, head)
        beams[head].bottoms.append(flat[body_start:])
    return list(beams.values())


def usable_modes(problem: Problem, head: Mode) -> list[Mode]:
    lookups = Lookups.of(problem.database)
    modes = problem.database.bias.body_modes_for(head)
    return [
        mode for mode in modes if lookups.kind(mode.goals[0]).name not in ("unseen", "undefined")
    ]


def _positives(problem: Problem, mode: Mode, per_class: bool) -> list[Ints]:
    """For each class, rows of a model, a positive example and the head atom that it matches."""
    lookups = Lookups.of(problem.database)
    classes: dict[tuple[int, ...], list[Ints]] = {}
    for position, goal in enumerate(mode.goals):
        examples = problem.examples_of(predicate_of(goal))
        positives: Examples = examples[examples.is_positive]
        constants = [
            v for v in variables_of(goal) if per_class and mode.placemarkers[v.number].is_constant
        ]
        matches = lookups.head_bindings(goal, constants, positives)
        rows = np.column_stack(
            [positives.models, positives.ids, np.full(len(positives), position)]
        )[matches[:, 0]]
        _, firsts, own = np.unique(matches[:, 1:], axis=0, return_index=True, return_inverse=True)
        for first in np.sort(firsts):
            classes.setdefault(tuple(matches[first, 1:]), []).append(
                rows[own.ravel() == own.ravel()[first]]
            )
    return [np.concatenate(parts) for parts in classes.values()]


def _draw(rows: Ints, models: int, per_model: int, generator: np.random.Generator) -> Ints:
    """Mega-examples, then examples in each, both with replacement. A repeat adds nothing."""
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    _, starts, sizes = np.unique(rows[:, 0], return_index=True, return_counts=True)
    chosen = np.repeat(generator.integers(len(starts), size=models), per_model)
    drawn: Ints = np.unique(starts[chosen] + generator.integers(sizes[chosen]))
    return rows[drawn]


def _beam(lookups: Lookups, mode: Mode, head: Sequence[int]) -> Beam:
    bindings: Bindings = {}
    types = {}
    for place, (marker, number) in enumerate(zip(mode.placemarkers, head, strict=True)):
        if marker.is_constant:
            bindings[Var(place)] = lookups.terms([number])[0]
        else:
            bindings[Var(place)], types[number] = Var(number), marker.type
    return Beam(
        mode, tuple(substitute(goal, bindings) for goal in mode.goals), tuple(types.values()), []
    )
