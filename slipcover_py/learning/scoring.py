"""Scoring all refinements of a beam at once, on the counting path."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slipcover_py.arrays import Floats, Ints
from slipcover_py.learning import noisy_or
from slipcover_py.learning.coverage.counts import Counter
from slipcover_py.learning.space.refinement import Refinements
from slipcover_py.monitor import checkpoint


@dataclass(frozen=True)
class Residual:
    """What is left to explain of one head atom's examples (see noisy_or.py for the words)."""

    counter: Counter
    hits: Ints  # positions among the counter's examples
    hit_weights: Floats
    strengths: Floats  # of the hits, by the clauses chosen so far
    costs: Floats  # for each example, of one unit of strength
    logzero: float
    prior_cost: float = 0.0  # of one unit of any clause's weight


class Trials(NamedTuple):
    """Each refinement of some groups, fitted alone to a residual. With no hit, its weight is 0."""

    weights: Floats
    costs: Floats
    starts: Ints  # of each one's entries, and the end of the last
    hits: Ints  # for each entry, its position in the residual's hits
    counts: Floats

    def gains(self, residual: Residual, weights: Floats) -> Floats:
        gains = np.zeros(len(weights))
        entries, has_hits = self.entries(residual)
        if has_hits.any():
            before = noisy_or.log_probability(residual.strengths, residual.logzero).astype(
                np.float32
            )
            gains[has_hits] = noisy_or.gains(
                entries, self.costs[has_hits], weights[has_hits], before[self.hits]
            )
        return gains

    def entries(self, residual: Residual) -> tuple[noisy_or.Entries, np.ndarray]:
        sizes = np.diff(self.starts)
        weights, strengths = (
            own.astype(np.float32)[self.hits] for own in (residual.hit_weights, residual.strengths)
        )
        return noisy_or.Entries(sizes[sizes > 0], self.counts, weights, strengths), sizes > 0


def try_refinements(
    groups: Sequence[Refinements], residual: Residual, head: int, most: int | None = None
) -> Trials:
    """The refinements are numbered through the groups. With `most`, only that many of each
    block are fitted: those with the best bound on their gain."""
    counter = residual.counter
    total = sum([len(group.is_allowed) for group in groups])
    costs = np.zeros(total, dtype=np.float32)
    nothing = np.empty(0, dtype=np.int64)
    owners, hits = [nothing], [nothing]
    counts: list[Floats] = [np.empty(0, dtype=np.float32)]
    slopes = (residual.hit_weights * noisy_or.slope(residual.strengths)).astype(np.float32)
    end = 0
    for group in groups:
        start, end = end, end + len(group.is_allowed)
        if head not in group.rest.heads:
            continue
        checkpoint()
        rest = counter.counts(group.rest.components)
        covered = rest[residual.hits].nonzero()[0]
        examples, example_costs = residual.hits[covered], rest * residual.costs
        for block in counter.blocks(group.extensions) if len(covered) else ():
            key_costs = np.bincount(block.key_of_example, example_costs, block.counts.shape[1])
            own_costs = block.counts @ key_costs.astype(np.float32) + residual.prior_cost
            costs[start + block.members] = own_costs
            keys, rows = (
                block.key_of_example[examples],
                group.is_allowed[block.members].nonzero()[0],
            )
            if most is not None:
                pulls = block.counts @ np.bincount(
                    keys, rest[examples] * slopes[covered], len(key_costs)
                ).astype(np.float32)
                rows = rows[pulls[rows] > own_costs[rows]]
            on_hits = block.counts.take(rows, axis=0).take(keys, axis=1)
            if most is not None and len(rows) > most:
                best = _most_promising(
                    on_hits, residual.hit_weights[covered], pulls[rows], own_costs[rows], most
                )
                rows, on_hits = rows[best], on_hits[best]
            own, columns = on_hits.nonzero()
            owners.append(start + block.members[rows][own])
            hits.append(covered[columns])
            counts.append(on_hits[own, columns] * rest[examples][columns])
    owner = np.concatenate(owners)
    order = np.argsort(owner, kind="stable")
    starts = np.append(0, np.cumsum(np.bincount(owner, minlength=total)))
    trials = Trials(
        np.zeros(total, dtype=np.float32),
        costs,
        starts,
        np.concatenate(hits)[order],
        np.concatenate(counts)[order],
    )
    entries, has_hits = trials.entries(residual)
    if has_hits.any():
        trials.weights[has_hits] = noisy_or.best_weights(entries, costs[has_hits])
    return trials


def _most_promising(
    on_hits: Floats, hit_weights: Floats, pulls: Floats, costs: Floats, most: int
) -> Ints:
    """By Jensen, H covered hits gain at most H (log r - 1 + 1/r), where r = pull / cost."""
    ratios = pulls / np.maximum(costs, 1e-9)
    bounds = (np.sign(on_hits) @ hit_weights.astype(np.float32)) * (np.log(ratios) - 1 + 1 / ratios)
    return np.sort(np.argsort(-bounds, kind="stable")[:most])
