"""Algorithm 7: the refinements of a clause, in groups that can be scored at once."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

import numpy as np

from slipcover_py.arrays import Mask
from slipcover_py.engine.lookups import Lookups
from slipcover_py.learning.problem import Problem
from slipcover_py.learning.space.additions import (
    EVERYWHERE,
    Addition,
    BottomAdditions,
    ModeAdditions,
    new_variables,
)
from slipcover_py.learning.space.beams import Beam, usable_modes
from slipcover_py.learning.space.bottom import BottomClause
from slipcover_py.learning.space.components import Component, Components, Conjunction, Variable
from slipcover_py.learning.space.literals import Literals, Vocabulary
from slipcover_py.learning.space.lookahead import Lookaheads
from slipcover_py.logic.clauses import Clause, Head
from slipcover_py.logic.modes import Ban
from slipcover_py.logic.terms import Bindings, Term, match


class Candidate(NamedTuple):
    heads: tuple[int, ...]  # which atoms of the beam's head it still has
    components: tuple[Component, ...]
    bottoms: int  # the bottom clauses that it embeds in, a bit for each

    @property
    def key(self) -> tuple[object, ...]:
        """Equal for variants."""
        return (self.heads, *sorted([component.number for component in self.components]))

    @property
    def length(self) -> int:
        return sum([len(component.body.literals) for component in self.components])


class Extension(NamedTuple):
    literals: Literals
    variables: tuple[Variable, ...]  # the new ones
    bottoms: int


@dataclass(eq=False)
class Extensions:
    """All that can be added to some components, in any clause that has room for it."""

    base: Conjunction
    is_bridge: bool
    members: list[Extension]
    bottom_count: int
    _results: dict[int, tuple[Component, ...]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.lengths = np.array([len(member.literals) for member in self.members], dtype=np.int64)
        self.opens = np.array(
            [any(v.type for v in member.variables) for member in self.members], dtype=bool
        )
        self._bottoms = self._words([member.bottoms for member in self.members])

    def _words(self, sets: Sequence[int]) -> np.ndarray:
        words = self.bottom_count // 64 + 1
        data = b"".join([own.to_bytes(8 * words, "little", signed=True) for own in sets])
        return np.frombuffer(data, dtype=np.uint64).reshape(len(sets), words)

    def sharing(self, bottoms: int) -> Mask:
        shared: Mask = (self._bottoms & self._words([bottoms])).any(axis=1)
        return shared

    def result(self, index: int, components: Components) -> tuple[Component, ...]:
        if index not in self._results:
            member = self.members[index]
            whole = Conjunction(
                self.base.literals + member.literals, self.base.variables + member.variables
            )
            self._results[index] = components.split(whole)
        return self._results[index]


class Refinements(NamedTuple):
    """The clauses that `rest` makes with each allowed extension."""

    parent: Candidate
    rest: Candidate
    extensions: Extensions
    is_allowed: Mask


MoreExtensions = Callable[[Conjunction, list[Extension]], list[Extension]]


def clause_refinements(space: ClauseSpace, clause: Candidate) -> Iterator[Refinements]:
    settings = space.settings
    room = settings.max_variables - space.variable_count(clause)
    more_literals = settings.max_body_length - clause.length
    for linked in space.linkable(clause) if more_literals > 0 else ():
        extensions = space.extensions(tuple([clause.components[i] for i in linked]), room)
        if extensions.members:
            others = tuple([own for i, own in enumerate(clause.components) if i not in linked])
            is_allowed = extensions.sharing(clause.bottoms) & (extensions.lengths <= more_literals)
            yield Refinements(
                clause, Candidate(clause.heads, others, clause.bottoms), extensions, is_allowed
            )
    if settings.refine_heads and len(clause.heads) > 1:
        for heads in combinations(clause.heads, len(clause.heads) - 1):
            yield space.unchanged(clause._replace(heads=heads))


class ClauseSpace:
    """The clauses that one beam's head, bottom clauses and modes allow."""

    def __init__(self, problem: Problem, beam: Beam, links_outputs: bool = True) -> None:
        """Without `links_outputs`, a literal joins two components only if its inputs need both."""
        bias = problem.database.bias
        self.beam, self.settings = beam, problem.settings
        self.head = tuple(Variable(type_name, 0) for type_name in beam.types)
        self.vocabulary = Vocabulary(Lookups.of(problem.database), usable_modes(problem, beam.mode))
        self.components = Components(self.vocabulary, len(self.head))
        self.more_extensions: MoreExtensions = lambda base, members: []
        self.root = Candidate(tuple(range(len(beam.atoms))), (), EVERYWHERE)
        self._bans = bias.bans
        lookaheads = Lookaheads(bias.lookaheads, self.vocabulary)
        bottoms = [BottomClause(flat, len(self.head), self.vocabulary) for flat in beam.bottoms]
        self._by_bottoms = BottomAdditions(bottoms, len(self.head), lookaheads)
        self._by_modes = ModeAdditions(self.vocabulary, self.head, problem.split.models, lookaheads)
        self._most_linked = max(
            [1 + links_outputs, *(len(mode.inputs) for mode in self.vocabulary.modes.values())]
        )
        self._members: dict[tuple[Component, ...], list[Extension]] = {}
        self._extensions: dict[tuple[tuple[Component, ...], int], Extensions] = {}
        self._nothing = Extensions(Conjunction((), ()), False, [Extension((), (), EVERYWHERE)], 0)

    def variable_count(self, clause: Candidate) -> int:
        return len(self.head) + sum(
            [len(component.body.variables) for component in clause.components]
        )

    def linkable(self, clause: Candidate) -> Iterator[tuple[int, ...]]:
        """The sets of components, by position, that one more literal could be linked to."""
        open_ = [i for i, component in enumerate(clause.components) if component.body.variables]
        open_.sort(key=lambda i: clause.components[i].number)
        for size in range(min(self._most_linked, len(open_)) + 1):
            yield from combinations(open_, size)

    def unchanged(self, clause: Candidate) -> Refinements:
        return Refinements(clause, clause, self._nothing, np.ones(1, dtype=bool))

    def extensions(self, linked: tuple[Component, ...], room: int) -> Extensions:
        if linked not in self._members:
            self._members[linked] = self._find(linked)
        if (linked, room) not in self._extensions:
            members = [
                member for member in self._members[linked] if len(member.variables) <= max(room, 0)
            ]
            known = (
                self._extensions.get((linked, other))
                for other in range(self.settings.max_variables + 1)
            )
            same = next((own for own in known if own and len(own.members) == len(members)), None)
            base, bottoms = self.components.joined(linked), len(self.beam.bottoms)
            self._extensions[linked, room] = same or Extensions(
                base, len(linked) > 1, members, bottoms
            )
        return self._extensions[linked, room]

    def _find(self, linked: tuple[Component, ...]) -> list[Extension]:
        source = self._by_modes if self.settings.specialization == "mode" else self._by_bottoms
        base = self.components.joined(linked)
        members = self._within_limits(base, source.find(linked), is_negated=False)
        if len(linked) < 2:
            members += self.more_extensions(base, members)
        if self.settings.negated_literals:
            members += self._within_limits(base, self._by_modes.find(linked, True), is_negated=True)
        return members

    def _within_limits(
        self, base: Conjunction, additions: dict[Addition, int], is_negated: bool
    ) -> list[Extension]:
        known, present = self.head + base.variables, set(base.literals)
        room = self.settings.max_variables - len(known)
        members = []
        for addition, bottoms in additions.items():
            variables = new_variables(addition, known, is_negated)
            is_shallow = all(
                variable.depth < self.settings.max_variable_depth for variable in variables
            )
            if (
                is_shallow
                and len(variables) <= max(room, 0)
                and present.isdisjoint(addition.literals)
            ):
                members.append(Extension(addition.literals, variables, bottoms))
        return members

    def refined(self, group: Refinements, index: int) -> Candidate | None:
        """The clause, unless it repeats a component in vain."""
        rest = group.rest
        added = group.extensions.result(index, self.components)
        for component in added:
            if component in rest.components and not self._may_repeat(
                component, rest.components.count(component) + 1
            ):
                return None
        return Candidate(
            rest.heads,
            rest.components + added,
            rest.bottoms & group.extensions.members[index].bottoms,
        )

    def _may_repeat(self, component: Component, times: int) -> bool:
        if self.settings.specialization == "mode":
            return any(variable.type for variable in component.body.variables)
        return self._by_bottoms.most_embeddings(component) >= times

    def clause(self, candidate: Candidate, probabilities: Sequence[float]) -> Clause:
        body = self.components.joined(candidate.components)
        return Clause(
            tuple(
                Head(self.beam.atoms[i], p)
                for i, p in zip(candidate.heads, probabilities, strict=True)
            ),
            tuple(self.vocabulary.goal(literal) for literal in body.literals),
            types=tuple(variable.type or "any" for variable in self.head + body.variables),
        )

    def is_banned(self, candidate: Candidate) -> bool:
        if not self._bans:
            return False
        clause = self.clause(candidate, [0.0] * len(candidate.heads))
        return any(is_banned(clause, ban) for ban in self._bans)


def is_banned(clause: Clause, ban: Ban) -> bool:
    """A ban holds for every clause that contains an instance of it."""
    heads = [head.atom for head in clause.heads]
    wanted = [
        *((atom, heads) for atom in ban.heads),
        *((goal, list(clause.body)) for goal in ban.body),
    ]
    return _all_found(wanted, {})


def _all_found(wanted: Sequence[tuple[Term, list[Term]]], bindings: Bindings) -> bool:
    if not wanted:
        return True
    pattern, terms = wanted[0]
    matches = (match(pattern, term, bindings) for term in terms)
    return any(_all_found(wanted[1:], extended) for extended in matches if extended is not None)
