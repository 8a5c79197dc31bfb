"""Compiling explanation graphs into BDDs."""

from __future__ import annotations

import functools
import sys
from collections import deque
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from slipcover_py.errors import LimitError
from slipcover_py.inference.graph import CERTAIN, Edge, Nodes, children, components, variable_order
from slipcover_py.monitor import checkpoint

Function: TypeAlias = Any  # a node of dd.cudd or dd.autoref
_BYTES_PER_NODE = 64  # CUDD's own 32, with its unique table and its cache
_BYTES_PER_VARIABLE = 8192
_MANAGER_BYTES = 2**24
_NODES_BEFORE_REORDERING = 200_000
_FULL = (ValueError, RuntimeError, MemoryError)  # how dd reports a full manager


class UnsoundError(Exception):
    """Some world leaves a root neither true nor false, because of a cycle through negation."""

    def __init__(self, cycle: list[int]) -> None:
        self.cycle = cycle


class Compiled(NamedTuple):
    roots: list[Function]
    bits: list[tuple[int, int]]  # for each BDD variable: its random variable and head position


@functools.cache
def back_end() -> Any:
    """dd.cudd where there is a wheel for it, and otherwise the far slower dd.autoref."""
    try:
        from dd import cudd as module
    except ImportError:
        from dd import autoref as module

        sys.setrecursionlimit(max(sys.getrecursionlimit(), 100_000))
    return module


def too_many_nodes(max_nodes: int) -> LimitError:
    return LimitError(f"the BDDs need more than {max_nodes:,} nodes; raise max_nodes")


class Compiler:
    """Compiles one graph after another. The i-th variable of each is the BDD variable `i`."""

    def __init__(self, max_nodes: int) -> None:
        self._max_nodes = max_nodes
        self._shared = _Manager(min(max_nodes, _NODES_BEFORE_REORDERING), reorders=False)

    def compile(self, nodes: Nodes, head_counts: Sequence[int], roots: int = 1) -> Compiled:
        """`head_counts` has the number of heads that each random variable chooses among."""
        bits = [
            (variable, position)
            for variable in variable_order(nodes, roots)
            for position in range(head_counts[variable])
        ]
        # Reordering is slow, and would spoil the order for the next graph, so only a
        # diagram that has grown large gets it, in a manager of its own.
        for is_retry in (False, True):
            manager = _Manager(self._max_nodes, reorders=True) if is_retry else self._shared
            try:
                return Compiled(_Formulas(manager, nodes, bits).solve(roots), bits)
            except _FULL:
                self._shared = _Manager(self._shared.max_nodes, reorders=False)
        raise too_many_nodes(self._max_nodes)

    def conjoined(self, roots: Sequence[Function], given: Function) -> list[Function]:
        if given.bdd is self._shared.bdd:
            self._shared.allow(self._max_nodes)
        try:
            return [root & given for root in roots]
        except _FULL:
            raise too_many_nodes(self._max_nodes) from None


class _Manager:
    def __init__(self, max_nodes: int, reorders: bool) -> None:
        self.max_nodes = max_nodes
        self._variables: list[Function] = []
        self._is_cudd = back_end().__name__ == "dd.cudd"
        self.bdd = back_end().BDD(_MANAGER_BYTES, 256) if self._is_cudd else back_end().BDD()
        self.bdd.configure(reordering=reorders and self._is_cudd)

    def allow(self, nodes: int, variables: int = 0) -> None:
        if self._is_cudd:
            tables = _BYTES_PER_VARIABLE * max(variables, len(self._variables))
            self.bdd.configure(max_memory=_MANAGER_BYTES // 8 + nodes * _BYTES_PER_NODE + tables)

    def variables(self, count: int) -> list[Function]:
        self.allow(self.max_nodes, count)
        for index in range(len(self._variables), count):
            self.bdd.add_var(str(index))
            self._variables.append(self.bdd.var(str(index)))
        return self._variables


class _Formulas:
    """The well-founded model of a graph, for all worlds at once.

    A node is true in the worlds `lower`, and false outside the worlds `upper`. The two
    differ only below a cycle through negation.
    """

    def __init__(self, manager: _Manager, nodes: Nodes, bits: list[tuple[int, int]]) -> None:
        self.true, self.false = manager.bdd.true, manager.bdd.false
        self.nodes = nodes
        self.lower = [self.false] * len(nodes)
        self.upper = self.lower
        self.choices = {(CERTAIN, 0): self.true}
        none_before = self.true
        for (variable, position), bit in zip(bits, manager.variables(len(bits)), strict=False):
            if position == 0:
                self.choices[variable, 0] = bit
            else:
                earlier = self.choices[variable, position - 1]
                none_before = ~earlier if position == 1 else none_before & ~earlier
                self.choices[variable, position] = none_before & bit

    def solve(self, roots: int) -> list[Function]:
        undefined: list[int] = []
        for component in components(self.nodes):
            checkpoint()
            members = set(component)
            edges = [edge for node in component for edge in self.nodes[node]]
            if any(~literal in members for edge in edges for literal in edge.literals):
                self._alternate(component)
                if not undefined and any(
                    self.lower[node] != self.upper[node] for node in component
                ):
                    undefined = component
            else:
                self._least_fixpoint(component, self.lower, self.upper)
                if self.upper is not self.lower:
                    self._least_fixpoint(component, self.upper, self.lower)
        if any(self.lower[root] != self.upper[root] for root in range(roots)):
            raise UnsoundError(undefined)
        return self.lower[:roots]

    def _alternate(self, component: list[int]) -> None:
        if self.upper is self.lower:
            self.upper = list(self.lower)
        while True:
            before = [self.lower[node] for node in component]
            for node in component:
                self.upper[node] = self.lower[node]
            self._least_fixpoint(component, self.upper, self.lower)
            self._least_fixpoint(component, self.lower, self.upper)
            if before == [self.lower[node] for node in component]:
                return

    def _least_fixpoint(
        self, component: list[int], values: list[Function], negated: list[Function]
    ) -> None:
        if len(component) == 1:  # a node that needs itself adds nothing by it
            values[component[0]] = self._disjunction(self.nodes[component[0]], values, negated)
            return
        parents: dict[int, list[int]] = {node: [] for node in component}
        for node in component:
            for child in dict.fromkeys(children(self.nodes[node])):
                if child in parents:
                    parents[child].append(node)
        agenda, waiting = deque(component), set(component)
        while agenda:
            checkpoint()
            node = agenda.popleft()
            waiting.remove(node)
            value = self._disjunction(self.nodes[node], values, negated)
            if value != values[node]:
                values[node] = value
                agenda += [parent for parent in parents[node] if parent not in waiting]
                waiting.update(parents[node])

    def _disjunction(
        self, edges: Sequence[Edge], values: list[Function], negated: list[Function]
    ) -> Function:
        # From the last variable to the first, so that each step only adds nodes on top.
        result = self.false
        for variable, head, literals in reversed(edges):
            conjunction = self.choices[variable, head]
            if literals:
                body = self.true
                for literal in reversed(literals):
                    body &= values[literal] if literal >= 0 else ~negated[~literal]
                conjunction &= body
            result |= conjunction
        return result
