"""Choosing the search that a preset or an algorithm names."""

from __future__ import annotations

from collections.abc import Callable

from slipcover_py.errors import InputError
from slipcover_py.learning.emblem import Fit
from slipcover_py.learning.presets.accurate import accurate
from slipcover_py.learning.presets.compact import compact
from slipcover_py.learning.problem import Problem
from slipcover_py.learning.result import Learned
from slipcover_py.learning.slipcase import slipcase
from slipcover_py.learning.slipcover import slipcover
from slipcover_py.monitor import phase

ALGORITHMS: dict[str, Callable[[Problem], Fit]] = {"slipcover": slipcover, "slipcase": slipcase}
_PRESETS: dict[str, Callable[[Problem], Learned]] = {"compact": compact, "accurate": accurate}


def check_algorithm(name: str) -> None:
    if name not in ALGORITHMS:
        raise InputError(f"there is no algorithm {name!r}; choose among {', '.join(ALGORITHMS)}")


def learn_theory(problem: Problem, algorithm: str) -> Learned:
    problem.require_positives()
    with phase("search"):
        if algorithm == "slipcover" and problem.settings.preset in _PRESETS:
            return _PRESETS[problem.settings.preset](problem)
        fit = ALGORITHMS[algorithm](problem)
    return Learned(fit.clauses, fit.log_likelihood, problem.settings)
