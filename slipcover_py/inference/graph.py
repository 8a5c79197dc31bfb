"""The structure of an explanation graph: its edges, its cycles and a good variable order."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

CERTAIN = -1


class Edge(NamedTuple):
    """One way to derive a node: a random variable takes a value, and all literals hold."""

    variable: int  # or CERTAIN
    head: int
    literals: list[int]  # a node's number, or its complement ~n for the negation


Nodes = Sequence[Sequence[Edge]]


def parse_nodes(flat: list[int]) -> list[list[Edge]]:
    nodes, position = [], 0
    while position < len(flat):
        edges = []
        count, position = flat[position], position + 1
        for _ in range(count):
            end = position + 3 + flat[position + 2]
            edges.append(Edge(flat[position], flat[position + 1], flat[position + 3 : end]))
            position = end
        nodes.append(edges)
    return nodes


def children(edges: Sequence[Edge]) -> list[int]:
    return [max(literal, ~literal) for edge in edges for literal in edge.literals]


def components(nodes: Nodes) -> Iterator[list[int]]:
    """The strongly connected components, each after all that it depends on (Tarjan)."""
    order, lowest = [0] * len(nodes), [0] * len(nodes)
    finished, count = len(nodes) + 1, 0
    open_nodes: list[int] = []
    for root in range(len(nodes)):
        path = [] if order[root] else [(root, iter(children(nodes[root])))]
        while path:
            node, pending = path[-1]
            if not order[node]:
                order[node] = lowest[node] = count = count + 1
                open_nodes.append(node)
            for child in pending:
                if not order[child]:
                    path.append((child, iter(children(nodes[child]))))
                    break
                lowest[node] = min(lowest[node], lowest[child])
            else:
                path.pop()
                if lowest[node] == order[node]:
                    component = []
                    while lowest[node] != finished:
                        component.append(open_nodes.pop())
                        lowest[component[-1]] = finished
                    yield component
                elif path:
                    lowest[path[-1][0]] = min(lowest[path[-1][0]], lowest[node])


def variable_order(nodes: Nodes, roots: int) -> list[int]:
    """Keeps the variables of one explanation together, and sweeps shared subgoals in layers.

    Depth first suits a disjunction of independent parts, and breadth first a chain or a
    grid. So a node that has one parent, or no children, is entered at once, and any other waits.
    """
    parents = [0] * len(nodes)
    is_leaf = []
    for edges in nodes:
        own = set(children(edges))
        is_leaf.append(not own)
        for child in own:
            parents[child] += 1
    order: dict[int, None] = {}
    seen, waiting = set(range(roots)), deque(range(roots))
    while waiting:
        stack: list[Edge | int] = list(reversed(nodes[waiting.popleft()]))
        while stack:
            item = stack.pop()
            if isinstance(item, Edge):
                order[item.variable] = None
                stack += reversed(children([item]))
            elif item not in seen:
                seen.add(item)
                if parents[item] == 1 or is_leaf[item]:
                    stack += reversed(nodes[item])
                else:
                    waiting.append(item)
    order.pop(CERTAIN, None)
    return list(order)
