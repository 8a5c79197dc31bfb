"""Algorithm 7: the refinements of a clause, in groups that can be scored at once."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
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
from slipcover_py.learning.space.beams import Beam, bottom_clauses, usable_modes
from slipcover_py.learning.space.bottom import BottomClause
from slipcover_py.learning.space.components import Component, Components, Conjunction, Variable
from slipcover_py.learning.space.extensions import Extension, Extensions, Menu
from slipcover_py.learning.space.literals import Literals, Vocabulary
from slipcover_py.learning.space.lookahead import Lookaheads
from slipcover_py.logic.clauses import Clause, Head
from slipcover_py.logic.modes import Ban, Lookahead
from slipcover_py.logic.terms import Bindings, Term, match, predicate_of

_EFFORT_PER_BOTTOM = 25  # literals that the presets look at, to refine a component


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
        if (menu := extensions.menu).members:
            others = tuple([own for i, own in enumerate(clause.components) if i not in linked])
            is_allowed = menu.sharing(clause.bottoms) & (menu.lengths <= more_literals)
            yield Refinements(
                clause, Candidate(clause.heads, others, clause.bottoms), extensions, is_allowed
            )
    if settings.refine_heads and len(clause.heads) > 1:
        for heads in combinations(clause.heads, len(clause.heads) - 1):
            yield space.unchanged(clause._replace(heads=heads))


class ClauseSpace:
    """The clauses that one beam's head, bottom clauses and modes allow."""

    def __init__(self, problem: Problem, beam: Beam, is_exact: bool = True) -> None:
        """The presets do without `is_exact`, and search a space that is cheaper to list.

        There a literal joins two components only if its inputs need both, there is no optional
        lookahead, and a component is refined as if it had only the literals that bring in its
        variables. The data soon rule out what the bottom clauses would have. In return, a path
        of two literals between head variables is one refinement.
        """
        self._is_exact = is_exact
        bias = problem.database.bias
        self.beam, self.settings = beam, problem.settings
        self.head = tuple(Variable(type_name, 0) for type_name in beam.types)
        self.vocabulary = Vocabulary(Lookups.of(problem.database), usable_modes(problem, beam.mode))
        self.components = Components(self.vocabulary, len(self.head))
        self.more_extensions: MoreExtensions = lambda base, members: []
        self.root = Candidate(tuple(range(len(beam.atoms))), (), EVERYWHERE)
        self._bans = bias.bans
        self.problem = problem
        self._lookaheads = Lookaheads(_needed(bias.lookaheads, is_exact), self.vocabulary)
        self._by_modes = ModeAdditions(
            self.vocabulary, self.head, problem.split.models, self._lookaheads
        )
        self._most_linked = max(
            [1 + is_exact, *(len(mode.inputs) for mode in self.vocabulary.modes.values())]
        )
        self._menus: dict[tuple[Component, ...], list[Menu]] = {}
        self._skeletons: dict[Conjunction, Component] = {}
        self._extensions: dict[tuple[tuple[Component, ...], Menu], Extensions] = {}
        self._nothing = Extensions(
            Conjunction((), ()), False, Menu([Extension((), (), EVERYWHERE)], 0)
        )

    @cached_property
    def _by_bottoms(self) -> BottomAdditions:
        # Of a component in one bottom clause. Symmetric data have them by the million.
        most_embeddings = 500 if self._is_exact else 20
        bottoms = [
            BottomClause(flat, len(self.head), self.vocabulary, most_embeddings)
            for flat in bottom_clauses(self.problem, self.beam)
        ]
        return BottomAdditions(
            bottoms, len(self.head), self.settings.max_variables, self._lookaheads
        )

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
        """Those that are linked to each component, and need at most `room` new variables."""
        menu = self._menu(
            linked if self._is_exact else tuple(map(self._skeleton, linked)), max(room, 0)
        )
        if (linked, menu) not in self._extensions:
            base = self.components.joined(linked)
            self._extensions[linked, menu] = Extensions(base, len(linked) > 1, menu)
        return self._extensions[linked, menu]

    def _skeleton(self, component: Component) -> Component:
        literals, last = [], len(self.head) - 1
        for literal in component.body.literals:
            if max(literal[1], default=-1) > last:
                literals.append(literal)
                last = max(literal[1])
        body = Conjunction(tuple(literals), component.body.variables)
        if body not in self._skeletons:
            self._skeletons[body] = Component(-1, body, self.components.plan(body.literals))
        return self._skeletons[body]

    def _menu(self, linked: tuple[Component, ...], room: int) -> Menu:
        if linked not in self._menus:
            members = self._find(linked)
            self._menus[linked] = [
                Menu([own for own in members if len(own.variables) <= most], len(self.beam.seeds))
                for most in range(1 + max([len(own.variables) for own in members], default=0))
            ]
        menus = self._menus[linked]
        return menus[min(room, len(menus) - 1)]

    def _find(self, linked: tuple[Component, ...]) -> list[Extension]:
        base = self.components.joined(linked)
        members = self._within_limits(base, self._additions(linked), is_negated=False)
        if not linked and not self._is_exact:
            members += self._paths(members)
        if len(linked) < 2:
            members += self.more_extensions(base, members)
        if self.settings.negated_literals:
            members += self._within_limits(base, self._by_modes.find(linked, True), is_negated=True)
        return members

    def _additions(self, linked: tuple[Component, ...]) -> dict[Addition, int]:
        if self.settings.specialization == "mode":
            return self._by_modes.find(linked)
        if self._is_exact:
            return self._by_bottoms.find(linked)
        effort = _EFFORT_PER_BOTTOM * len(self.beam.seeds) if linked else math.inf
        return dict.fromkeys(self._by_bottoms.find(linked, effort), EVERYWHERE)

    def _paths(self, firsts: Sequence[Extension]) -> list[Extension]:
        """Pairs of literals that lead from one head variable to another, such as a joint paper."""
        paths: dict[tuple[Component, ...], Extension] = {}
        for first in firsts if len(self.head) > 1 else ():
            reached = {v for _, variables in first.literals for v in variables}
            components = self.components.split(Conjunction(first.literals, first.variables))
            if len(components) > 1 or not first.variables or len(reached) == len(first.variables):
                continue
            extensions = self.extensions(components, 1)
            for index, second in enumerate(extensions.menu.members):
                if any(v < len(self.head) and v not in reached for v in second.literals[0][1]):
                    whole = Extension(
                        extensions.base.literals + second.literals,
                        extensions.base.variables + second.variables,
                        first.bottoms & second.bottoms,
                    )
                    paths.setdefault(extensions.result(index, self.components), whole)
        return list(paths.values())

    def _within_limits(
        self, base: Conjunction, additions: dict[Addition, int], is_negated: bool
    ) -> list[Extension]:
        known, present = self.head + base.variables, set(base.literals)
        room = self.settings.max_variables - len(known)
        members = []
        allowed: dict[object, tuple[Variable, ...] | None] = {}  # the same for any constants
        for addition, bottoms in additions.items():
            literals, modes = addition
            if (key := (modes, *[own for _, own in literals])) not in allowed:
                new = new_variables(addition, known, is_negated)
                is_shallow = all(own.depth < self.settings.max_variable_depth for own in new)
                allowed[key] = new if is_shallow and len(new) <= max(room, 0) else None
            if (variables := allowed[key]) is not None and present.isdisjoint(literals):
                members.append(Extension(literals, variables, bottoms))
        return members

    def refined(self, group: Refinements, index: int) -> Candidate | None:
        """The clause, unless it repeats a literal or a component in vain."""
        rest = group.rest
        member = group.extensions.menu.members[index]
        if any(literal in group.extensions.base.literals for literal in member.literals):
            return None
        added = group.extensions.result(index, self.components)
        for component in added:
            if component in rest.components and not self._may_repeat(
                component, rest.components.count(component) + 1
            ):
                return None
        return Candidate(
            rest.heads,
            rest.components + added,
            rest.bottoms & member.bottoms,
        )

    def generalisations(self, clause: Candidate) -> Iterator[Candidate]:
        """The clause without one literal, where the others still have their inputs."""
        literals, variables = self.components.joined(clause.components)
        for position in range(len(literals)):
            kept = literals[:position] + literals[position + 1 :]
            if self._has_inputs(kept, self.head + variables):
                yield clause._replace(
                    components=self.components.split(Conjunction(kept, variables))
                )

    def _has_inputs(self, literals: Literals, variables: Sequence[Variable]) -> bool:
        bound = {
            v for v, variable in enumerate(variables) if v < len(self.head) or not variable.type
        }
        for literal in literals:
            shape, own = self.vocabulary.templates[literal[0]].shape, literal[1]
            ways = [mode.inputs for mode in self.vocabulary.modes.values() if mode.shape is shape]
            if self.vocabulary.is_test(literal):
                ways = [tuple(range(len(own)))]
            if not any(all(own[hole] in bound for hole in inputs) for inputs in ways):
                return False
            bound.update(own)
        return True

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


def _needed(lookaheads: Sequence[Lookahead], is_exact: bool) -> Sequence[Lookahead]:
    required = {predicate_of(own.literal) for own in lookaheads if own.is_required}
    return [own for own in lookaheads if is_exact or predicate_of(own.literal) in required]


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
