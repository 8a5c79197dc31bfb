"""What the peers are timed on. Each of these runs in a process of its own."""

from __future__ import annotations

import re
import sys
import time
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

from benchmarks.models import Model

TREES = 20


def problog_query(program: str) -> dict[str, float]:
    from problog import get_evaluatable
    from problog.program import PrologString

    sys.setrecursionlimit(100_000)
    answers = get_evaluatable("sdd").create_from(PrologString(program)).evaluate()
    return {str(goal): probability for goal, probability in answers.items()}


def problog_fit(model: Model, goal: float) -> tuple[float, list[float]]:
    """The seconds from text to parameters with the log likelihood `goal`, and the parameters.

    LFI's own stopping rule would run for far longer. Scoring its steps is off the clock.
    """
    next(_lfi_steps(replace(model, size=3, count=5)))  # start-up
    return next(step for step in _lfi_steps(model) if model.log_likelihood(step[1]) >= goal)


def _lfi_steps(model: Model) -> Iterator[tuple[float, list[float]]]:
    from problog import get_evaluatable
    from problog.learning.lfi import LFIProblem
    from problog.logic import Constant, Term
    from problog.program import PrologString

    program = PrologString(model.facts() + model.theory("t({start})::{head}"))
    examples = [
        [(Term(model.target, Constant(index)), holds) for index, holds in enumerate(labels)]
        for labels in model.interpretations
    ]
    seconds, start = 0.0, time.perf_counter()
    # The options are those of the command `problog lfi`.
    lfi = LFIProblem(
        program, examples, knowledge=get_evaluatable("sdd"), propagate_evidence=True, normalize=True
    )
    lfi.prepare()
    while True:
        lfi.step()
        seconds += time.perf_counter() - start
        yield seconds, [float(lfi.get_weights(index)[0][1]) for index in range(len(model.start))]
        start = time.perf_counter()


def rdn_boost(file: Path, target: str, models: Collection[str]) -> float:
    """The seconds that Java takes to start, load and learn, on a task of keyed facts."""
    from srlearn import Background, Database
    from srlearn.rdn import BoostedRDNClassifier

    text, database = file.read_text("utf-8").replace(" ", ""), Database()
    allowed = {target, *re.findall(rf"^determination\({target}/\d+,(\w+)/", text, re.M)}
    modes = re.findall(rf"^mode(?:b|h(?=\(\*,{target}\())\(\*,(\w+)(\([^()]*\))\)\.", text, re.M)
    for neg, name, model, arguments in re.findall(r"^(neg\()?(\w+)\((\w+),([\w,]+)\)", text, re.M):
        if model in models and name == target:
            (database.neg if neg else database.pos).append(f"{name}({arguments}).")
        elif model in models and name in allowed and not neg:
            database.facts.append(f"{name}({arguments}).")
    background = Background(modes=[f"{name}{types}." for name, types in modes if name in allowed])
    learner = BoostedRDNClassifier(background, target, n_estimators=TREES, solver="SRLBoost")
    start = time.perf_counter()
    learner.fit(database)
    return time.perf_counter() - start
