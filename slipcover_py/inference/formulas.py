"""The well-founded model of an explanation graph, for all worlds at once."""

from __future__ import annotations

import heapq
import math
import time
from collections import deque
from collections.abc import Sequence
from operator import attrgetter
from typing import Any, NamedTuple, TypeAlias

from slipcover_py.inference.graph import CERTAIN, Edge, Nodes, children, components
from slipcover_py.monitor import Stopped, current

Function: TypeAlias = Any  # a node of dd.cudd or dd.autoref
Values: TypeAlias = list[Function]
_UNTIMED_STEPS = 20
_LONG_BODY = 8  # such as all the evidence
_SMALL = 2000  # nodes; a slow step that leaves fewer was slow for some other reason
_level = attrgetter("level")


class Roots(NamedTuple):
    """Which BDDs are wanted: those of a graph's first nodes."""

    number: int = 1
    given_first: bool = False  # they are followed by the conjunction of each with the first
    must_be_defined: bool = True  # or else a node is false where it is undefined


ONE_ROOT = Roots()


class UnsoundError(Exception):
    """Some world leaves a root neither true nor false, because of a cycle through negation."""

    def __init__(self, cycle: list[int]) -> None:
        self.cycle = cycle


class Formulas:
    """A node is true in the worlds `lower`, and false outside the worlds `upper`.

    The two differ only above a cycle through negation.
    """

    def __init__(
        self, bdd: Any, nodes: Nodes, bits: list[tuple[int, int]], variables: list[Function]
    ) -> None:
        self.true, self.false = bdd.true, bdd.false
        self.nodes = nodes
        self._clock = math.inf
        self.steps = 0  # how far the work has come
        self.patience = math.inf  # CPU seconds for one step
        self._should_stop = current().should_stop
        self.lower = [self.false] * len(nodes)
        self.upper = self.lower
        self.choices = {(CERTAIN, 0): self.true}
        none_before = self.true
        for (variable, position), bit in zip(bits, variables, strict=False):
            if position == 0:
                self.choices[variable, 0] = bit
            else:
                earlier = self.choices[variable, position - 1]
                none_before = ~earlier if position == 1 else none_before & ~earlier
                self.choices[variable, position] = none_before & bit

    def solve(self, roots: Roots) -> list[Function]:
        for component in components(self.nodes):
            members = set(component)
            edges = [edge for node in component for edge in self.nodes[node]]
            if any(~literal in members for edge in edges for literal in edge.literals):
                self._alternate(component)
            else:
                self._least_fixpoint(component, self.lower, self.upper)
                if self.upper is not self.lower:
                    self._least_fixpoint(component, self.upper, self.lower)
        for root in range(roots.number):
            if roots.must_be_defined and self.lower[root] != self.upper[root]:
                raise UnsoundError(self._undefined_cycle(root))
        found = self.lower[: roots.number]
        return found + [self._any([root & found[0]]) for root in found if roots.given_first]

    def _undefined_cycle(self, root: int) -> list[int]:
        """The first cycle among the nodes that are undefined along with the root."""
        worlds = self.upper[root] & ~self.lower[root]
        reached, waiting = {root}, [root]
        kept: list[Sequence[Edge]] = [[] for _ in self.nodes]
        while waiting:
            node = waiting.pop()
            own = [
                child
                for child in children(self.nodes[node])
                if worlds & self.upper[child] & ~self.lower[child] != self.false
            ]
            kept[node] = [Edge(CERTAIN, 0, own)]
            waiting += set(own) - reached
            reached.update(own)
        return next(part for part in components(kept) if part[0] in reached)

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

    def _least_fixpoint(self, component: list[int], values: Values, negated: Values) -> None:
        if len(component) == 1:  # a node that needs itself adds nothing by it
            values[component[0]] = self._disjunction(self.nodes[component[0]], values, negated)
            return
        members = set(component)
        edges = (edge for node in component for edge in self.nodes[node])
        if all(len(members.intersection(edge.literals)) <= 1 for edge in edges):
            self._eliminate(component, values, negated)
        else:
            self._iterate(component, values, negated)

    def _iterate(self, component: list[int], values: Values, negated: Values) -> None:
        parents: dict[int, list[int]] = {node: [] for node in component}
        for node in component:
            for child in dict.fromkeys(children(self.nodes[node])):
                if child in parents:
                    parents[child].append(node)
        agenda, waiting = deque(component), set(component)
        while agenda:
            node = agenda.popleft()
            waiting.remove(node)
            value = self._disjunction(self.nodes[node], values, negated)
            if value != values[node]:
                values[node] = value
                agenda += [parent for parent in parents[node] if parent not in waiting]
                waiting.update(parents[node])

    def _eliminate(self, component: list[int], values: Values, negated: Values) -> None:
        """Gaussian elimination, for a cycle in which no edge needs two of its nodes.

        Iterating would build "there is a path of at most n steps" for each n, and those BDDs
        are far larger than the last.
        """
        rows = self._linear_equations(component, values, negated)
        users: dict[int, set[int]] = {node: set() for node in component}
        for node, row in rows.items():
            for other in row.keys() & users.keys():
                users[other].add(node)
        waiting, solved = [(len(rows[n]) * len(users[n]), n) for n in component], []
        heapq.heapify(waiting)
        while waiting:
            cost, node = heapq.heappop(waiting)
            if node not in rows or cost != len(rows[node]) * len(users[node]):
                continue
            row = rows.pop(node)
            solved.append((node, row))
            for user in sorted(users[node]):
                self._substitute(rows[user], user, rows[user].pop(node), row)
            for other in row.keys() & rows.keys():
                users[other] = (users[other] | users[node]) - {node, other}
            for other in (row.keys() & rows.keys()) | users[node]:
                heapq.heappush(waiting, (len(rows[other]) * len(users[other]), other))
        for node, row in reversed(solved):
            values[node] = self._any(
                [factor if n == CERTAIN else factor & values[n] for n, factor in row.items()]
            )

    def _linear_equations(
        self, component: list[int], values: Values, negated: Values
    ) -> dict[int, dict[int, Function]]:
        """For each node, when each other node is enough for it. CERTAIN is for needing none."""
        members, rows = set(component), {}
        for node in component:
            groups: dict[int, list[Edge]] = {}
            for variable, head, literals in self.nodes[node]:
                inner = next((literal for literal in literals if literal in members), None)
                if inner != node:
                    edge = Edge(variable, head, [n for n in literals if n != inner])
                    groups.setdefault(CERTAIN if inner is None else inner, []).append(edge)
            rows[node] = {n: self._disjunction(own, values, negated) for n, own in groups.items()}
        return rows

    def _substitute(
        self, into: dict[int, Function], own: int, factor: Function, row: dict[int, Function]
    ) -> None:
        for other, inner in row.items():
            if other != own:
                into[other] = self._any([into.get(other, self.false), factor & inner])

    def _disjunction(self, edges: Sequence[Edge], values: Values, negated: Values) -> Function:
        terms = []
        for variable, head, literals in edges:
            term = self.choices[variable, head]
            if literals:
                factors = [values[n] if n >= 0 else ~negated[~n] for n in literals]
                if len(factors) > 1:
                    factors.append(term)
                    factors.sort(key=_level, reverse=True)
                    term = self.true
                for factor in factors:
                    term &= factor
                    if len(factors) > _LONG_BODY:
                        self._count_step(term)
            terms.append(term)
        return self._any(terms)

    def _any(self, terms: list[Function]) -> Function:
        if self._should_stop():
            raise Stopped
        # From the last variable to the first, so that each step only adds nodes on top.
        if len(terms) > 2:
            terms.sort(key=_level, reverse=True)
        result = self.false
        for term in terms:
            result |= term
        self._count_step(result)
        return result

    def _count_step(self, result: Function) -> None:
        """An operation on two BDDs may visit all pairs of their nodes, and yet leave few."""
        self.steps += 1
        if self.steps > _UNTIMED_STEPS:
            before, self._clock = self._clock, time.thread_time()
            if self._clock - before > self.patience and result.dag_size > _SMALL:
                raise TimeoutError
