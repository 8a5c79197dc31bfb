"""A BDD as a picture."""

from __future__ import annotations

import shutil
import subprocess
import textwrap
from collections.abc import Sequence

from slipcover_py.errors import LimitError, SetupError
from slipcover_py.inference.forest import FALSE, TRUE, Forest

_SECONDS_TO_DRAW = 60


def dot_text(title: str, forest: Forest, labels: Sequence[str]) -> str:
    """A solid edge is taken where the choice is made, and a dashed one where it is not."""
    root = int(forest.roots[0])
    lines = [f"goal [shape=plaintext, label={_quoted(title)}]", f"goal -> n{root}"]
    lines += [
        f"n{n} [shape=square, label={n}]" for n in (FALSE, TRUE) if root in (n,) or root > TRUE
    ]
    for node in reversed(range(TRUE + 1, len(forest.slots))):
        lines.append(f"n{node} [label={_quoted(labels[forest.slots[node]])}]")
        lines.append(f"n{node} -> n{forest.highs[node]}")
        lines.append(f"n{node} -> n{forest.lows[node]} [style=dashed]")
    body = "".join(f"  {line};\n" for line in ["node [shape=box]", *lines])
    return f"digraph bdd {{\n{body}}}\n"


def _quoted(text: str) -> str:
    lines = (
        part
        for line in text.splitlines()
        for part in textwrap.wrap(line, 50, break_long_words=False)
    )
    escaped = (
        line.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines
    )
    return '"' + "\\n".join(escaped) + '"'


def find_graphviz() -> str:
    if (program := shutil.which("dot")) is None:
        raise SetupError("SVG needs Graphviz's `dot` on the PATH; install it, or ask for DOT")
    return program


def svg_text(dot: str) -> str:
    try:
        done = subprocess.run(
            [find_graphviz(), "-Tsvg"],
            input=dot,
            capture_output=True,
            encoding="utf-8",
            timeout=_SECONDS_TO_DRAW,
        )
    except subprocess.TimeoutExpired:
        raise LimitError(f"Graphviz did not draw the BDD in {_SECONDS_TO_DRAW} seconds") from None
    if done.returncode:
        raise SetupError(f"Graphviz failed: {done.stderr.strip()}")
    return done.stdout
