"""Choosing the search that a preset or an algorithm names."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from slipcover_py.errors import InputError
from slipcover_py.learning.emblem import Fit
from slipcover_py.learning.problem import Problem
from slipcover_py.learning.slipcase import slipcase
from slipcover_py.learning.slipcover import slipcover
from slipcover_py.logic.clauses import Clause
from slipcover_py.monitor import phase
from slipcover_py.settings import Settings


@dataclass(frozen=True)
class Learned:
    clauses: tuple[Clause, ...]
    log_likelihood: float
    settings: Settings  # with the semantics and the depth that the clauses were fitted under


ALGORITHMS: dict[str, Callable[[Problem], Fit]] = {"slipcover": slipcover, "slipcase": slipcase}


def check_algorithm(name: str) -> None:
    if name not in ALGORITHMS:
        raise InputError(f"there is no algorithm {name!r}; choose among {', '.join(ALGORITHMS)}")


def learn_theory(problem: Problem, algorithm: str) -> Learned:
    problem.require_positives()
    with phase("search"):
        fit = ALGORITHMS[algorithm](problem)
    return Learned(fit.clauses, fit.log_likelihood, problem.settings)
