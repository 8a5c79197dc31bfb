"""The likeliest proofs in an explanation graph.

Each node keeps a beam of proofs, made from those of its children. Proofs that share choices
can be likelier together than apart, so a narrow beam may miss one.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from slipcover_py.inference.graph import CERTAIN, Edge, Nodes, children, components
from slipcover_py.monitor import checkpoint


class Tree(NamedTuple):
    node: int
    edge: int
    subtrees: tuple[Tree, ...]  # one for each positive literal


class Candidate(NamedTuple):
    """The sets are bit masks over the assumptions: choices, and negated nodes."""

    log_probability: float
    assumed: int
    denied: int
    trees: tuple[Tree, ...]


class ProofSearch:
    def __init__(
        self,
        nodes: Nodes,
        heads: Sequence[Sequence[float]],
        negations: Mapping[int, float],
        width: int,
    ) -> None:
        """`heads` has each variable's probabilities, and `negations` those of negated nodes."""
        self._nodes, self._width = nodes, width
        self._assumptions = [Edge(v, k, []) for v, own in enumerate(heads) for k in range(len(own))]
        self._assumptions += [Edge(CERTAIN, 0, [~node]) for node in negations]
        self._probabilities = [p for own in heads for p in own] + list(negations.values())
        self._bits = {
            (variable, head, *literals): bit
            for bit, (variable, head, literals) in enumerate(self._assumptions)
        }
        self._head_counts = [len(own) for own in heads]
        self._denials = dict.fromkeys(range(len(nodes)), 0)
        for node in negations:
            for same in self._aliases(node):
                self._denials[same] |= 1 << self._bits[CERTAIN, 0, ~node]
        self.best: list[list[Candidate]] = [[] for _ in nodes]
        for component in components(nodes):
            self._solve(component)

    def assumptions(self, candidate: Candidate) -> list[Edge]:
        return [self._assumptions[bit] for bit in _members(candidate.assumed)]

    def _aliases(self, node: int) -> list[int]:
        """The node, and those that are enough for it by themselves."""
        edges = (edge for edge in self._nodes[node] if edge.variable == CERTAIN)
        return [
            node,
            *(e.literals[0] for e in edges if len(e.literals) == 1 and e.literals[0] >= 0),
        ]

    def _solve(self, component: list[int]) -> None:
        stale = component
        for _ in component:
            changed = set()
            for node in stale:
                checkpoint()
                edges = range(len(self._nodes[node]))
                found = [proof for edge in edges for proof in self._proofs(node, edge)]
                kept = self._beam(self.best[node] + found)
                if [p.assumed for p in kept] != [p.assumed for p in self.best[node]]:
                    self.best[node] = kept
                    changed.add(node)
            stale = [n for n in component if not changed.isdisjoint(children(self._nodes[n]))]
            if not stale:
                return

    def _proofs(self, node: int, edge: int) -> list[Candidate]:
        variable, head, literals = self._nodes[node][edge]
        partial = [Candidate(0.0, 0, self._denials[node], ())]
        if variable != CERTAIN:
            every = (1 << self._head_counts[variable]) - 1 << self._bits[variable, 0]
            partial = self._combined(partial, self._assume(self._bits[variable, head], every))
        for literal in literals:
            own = (
                self.best[literal]
                if literal >= 0
                else self._assume(self._bits[CERTAIN, 0, literal])
            )
            partial = self._combined(partial, own)
        return [proof._replace(trees=(Tree(node, edge, proof.trees),)) for proof in partial]

    def _assume(self, bit: int, rivals: int = 0) -> list[Candidate]:
        probability = self._probabilities[bit]
        if probability <= 0:
            return []
        return [Candidate(math.log(probability), 1 << bit, rivals & ~(1 << bit), ())]

    def _combined(self, firsts: list[Candidate], seconds: list[Candidate]) -> list[Candidate]:
        found = []
        for first in firsts:
            for second in seconds:
                assumed, denied = first.assumed | second.assumed, first.denied | second.denied
                if not assumed & denied:
                    shared = _members(first.assumed & second.assumed)
                    log = first.log_probability + second.log_probability
                    log -= sum(math.log(self._probabilities[bit]) for bit in shared)
                    found.append(Candidate(log, assumed, denied, first.trees + second.trees))
        return self._beam(found)

    def _beam(self, found: list[Candidate]) -> list[Candidate]:
        """A proof that assumes all that a likelier one does adds nothing."""
        kept: list[Candidate] = []
        for proof in sorted(
            found, key=lambda p: (-round(p.log_probability, 9), p.assumed.bit_count())
        ):
            if len(kept) == self._width:
                break
            if all(other.assumed & ~proof.assumed for other in kept):
                kept.append(proof)
        return kept


def _members(mask: int) -> Iterator[int]:
    while mask:
        bit = mask.bit_length() - 1
        mask ^= 1 << bit
        yield bit
