"""Asking a theory for probabilities, and for their reasons."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import chain
from typing import NamedTuple, TypeAlias

from slipcover_py.api.explanation import Explanation
from slipcover_py.api.running import running
from slipcover_py.api.task import SettingValues, Task, problem_of, settings_for
from slipcover_py.api.theory import Theory
from slipcover_py.engine.proving import Prover
from slipcover_py.engine.questions import Question, ask, model_number
from slipcover_py.errors import InputError
from slipcover_py.inference.answers import answers
from slipcover_py.inference.reasons import Failure, Proof, Reasons, Step
from slipcover_py.monitor import warn

__all__ = ["Answer", "Explanation", "Failure", "Proof", "Step", "explain", "query"]

Goals: TypeAlias = str | Sequence[str]


class Answer(NamedTuple):
    goal: str
    probability: float


def query(
    task: Task,
    goals: Goals = (),
    *,
    evidence: Goals = (),
    theory: Theory | None = None,
    model: str | int | None = None,
    settings: SettingValues | None = None,
    time_limit: float | None = None,
) -> list[Answer]:
    """The exact probability of each answer to the goals, under `theory` or the task's own.

    Without goals, the task's own query/1 and evidence/1,2 are used.
    """
    question = _question(task, goals, evidence, model)
    with _proving(task, theory, settings, time_limit) as (prover, max_nodes):
        found = answers(prover.clauses, ask(prover, question), max_nodes)
    return [Answer(one.goal, one.probability) for own in found for one in own]


def explain(
    task: Task,
    goals: Goals = (),
    *,
    evidence: Goals = (),
    top: int = 5,
    theory: Theory | None = None,
    model: str | int | None = None,
    settings: SettingValues | None = None,
    time_limit: float | None = None,
) -> list[Explanation]:
    """The answers of `query`, each with its `top` likeliest proofs, or with why it has none."""
    if not (isinstance(top, int) and top >= 1):
        raise InputError(f"top takes a whole number from 1 up, not {top!r}")
    question, explanations = _question(task, goals, evidence, model), []
    with _proving(task, theory, settings, time_limit) as (prover, max_nodes):
        reply = ask(prover, question, itemised=True)
        reasons = {id(b): Reasons(prover.clauses, b, top, max_nodes) for b in reply.batches}
        for one in chain.from_iterable(answers(prover.clauses, reply, max_nodes)):
            own = reasons[id(one.batch)]
            parts = own.proofs(one.node), own.failures(one.node), partial(own.diagram, one.node)
            explanations.append(Explanation(one.goal, one.probability, *parts))
    return explanations


def _question(task: Task, goals: Goals, evidence: Goals, model: str | int | None) -> Question:
    return Question(model_number(task._database, model), _texts(goals), _texts(evidence))


def _texts(goals: Goals) -> list[str]:
    texts = list(goals) if isinstance(goals, list | tuple) else [goals]
    if wrong := [text for text in texts if not isinstance(text, str)]:
        raise InputError(f"a goal is text, such as 'rain', not {wrong[0]!r}")
    return [str(text) for text in texts]


@contextmanager
def _proving(
    task: Task, theory: Theory | None, settings: SettingValues | None, time_limit: float | None
) -> Iterator[tuple[Prover, int]]:
    database, own = task._database, settings_for(task, theory, settings)
    clauses = database.own_clauses if theory is None else theory._clauses
    if theory is None and database.targets and not clauses:
        warn("the task holds no theory for its targets: name a theory file", database.start)
    with running(problem_of(task, None, own), time_limit):
        yield Prover(database, clauses, own), own.max_nodes
