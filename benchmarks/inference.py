"""Times `query` beside ProbLog's SDD compiler, on three families of growing programs.

    python benchmarks/inference.py [FAMILY...] [--seconds 60]

Each system runs the same file in a process of its own. Times are CPU seconds, start-up
included. A family ends at
the first size that ProbLog does not finish. The exit code is 1 if answers differ by more
than 1e-9, or if we are not 5 times faster at the last size that it finished.
"""

from __future__ import annotations

import argparse
import json
import random
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

TARGET = 5
PROBLOG = """
import json, sys
from problog import get_evaluatable
from problog.program import PrologFile
sys.setrecursionlimit(100_000)
result = get_evaluatable("sdd").create_from(PrologFile(sys.argv[1])).evaluate()
print(json.dumps({"answers": [{"goal": str(g), "probability": p} for g, p in result.items()]}))
"""


def hidden_markov_chain(steps: int) -> str:
    """Three states, an observation at every step, and a query for the last state."""
    draw = random.Random(steps)
    lines = ["0.5::state(0,a); 0.3::state(0,b); 0.2::state(0,c)."]
    for state, moves, wet in zip("abc", ("721", "253", "136"), "159", strict=True):
        heads = "; ".join(f"0.{p}::state(T,{to})" for p, to in zip(moves, "abc", strict=True))
        lines.append(f"{heads} :- T > 0, S is T - 1, state(S,{state}).")
        lines.append(f"0.{wet}::wet(T) :- state(T,{state}).")
    lines += [f"evidence(wet({t}),{draw.choice(['true', 'false'])})." for t in range(steps + 1)]
    return "\n".join([*lines, f"query(state({steps},a))."])


def grid(side: int) -> str:
    """From one corner to the other, over unreliable links that go right and down."""
    lines = [
        f"0.6::link(n{x}_{y},n{x + dx}_{y + dy})."
        for x in range(side)
        for y in range(side)
        for dx, dy in ((1, 0), (0, 1))
        if max(x + dx, y + dy) < side
    ]
    lines += ["path(X,Y) :- link(X,Y).", "path(X,Y) :- link(X,Z), path(Z,Y)."]
    return "\n".join([*lines, f"query(path(n0_0,n{side - 1}_{side - 1}))."])


def smokers(people: int) -> str:
    """Each newcomer befriends two earlier people, who influence them and are influenced."""
    draw = random.Random(0)
    lines = [f"person(p{person})." for person in range(people)]
    for person in range(1, people):
        for friend in draw.sample(range(person), min(person, 2)):
            lines.append(f"friend(p{person},p{friend}). friend(p{friend},p{person}).")
    lines += [
        "0.3::stress(X) :- person(X).",
        "0.2::influences(X,Y) :- person(X), person(Y).",
        "smokes(X) :- stress(X).",
        "smokes(X) :- friend(X,Y), influences(Y,X), smokes(Y).",
        "0.4::asthma(X) :- smokes(X).",
        "evidence(smokes(p1),true). evidence(asthma(p2),false).",
    ]
    return "\n".join([*lines, f"query(smokes(p0)). query(asthma(p{people - 1}))."])


FAMILIES: dict[str, tuple[Callable[[int], str], Sequence[int]]] = {
    "chain": (hidden_markov_chain, range(6, 200)),
    "grid": (grid, range(5, 20)),
    "smokers": (smokers, range(8, 40)),
}


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed(arguments: list[str], limit: int) -> tuple[float, dict[str, float]] | None:
    start = children_seconds()
    try:
        done = subprocess.run(
            [sys.executable, *arguments],
            capture_output=True,
            check=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (limit, limit)),
        )
    except subprocess.CalledProcessError:
        return None
    answers = {one["goal"]: one["probability"] for one in json.loads(done.stdout)["answers"]}
    return children_seconds() - start, answers


def meets_target(name: str, file: Path, limit: int) -> bool:
    program, sizes = FAMILIES[name]
    ratio = 0.0
    for size in sizes:
        file.write_text(program(size))
        ours = timed(["-m", "slipcover_py", "query", str(file), "--json"], limit)
        theirs = timed(["-c", PROBLOG, str(file)], limit)
        times = "".join(f"{run[0]:14.2f}" if run else f"{'-':>14}" for run in (ours, theirs))
        if ours is None or theirs is None:
            print(f"{name:8}{size:6}{times}", flush=True)
            return ours is not None and ratio >= TARGET
        ratio = theirs[0] / ours[0]
        difference = max(abs(ours[1][goal] - value) for goal, value in theirs[1].items())
        print(f"{name:8}{size:6}{times}{ratio:8.1f}{difference:12.0e}", flush=True)
        if difference > 1e-9:
            return False
    return ratio >= TARGET


def main() -> None:
    parser = argparse.ArgumentParser(description="Times query beside ProbLog.")
    parser.add_argument("families", nargs="*", metavar="FAMILY", help=", ".join(FAMILIES))
    parser.add_argument("--seconds", type=int, default=60, help="the limit for one run")
    options = parser.parse_args()
    if unknown := set(options.families) - set(FAMILIES):
        parser.error(f"there is no family {unknown.pop()}")
    print(f"{'family':8}{'size':>6}{'slipcover-py':>14}{'ProbLog':>14}{'ratio':>8}  difference")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "program.pl"
        met = [meets_target(name, file, options.seconds) for name in options.families or FAMILIES]
    sys.exit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
