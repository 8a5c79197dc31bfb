"""The text of a saved theory. prolog/theory_files.pl reads it."""

from __future__ import annotations

from collections.abc import Sequence

from slipcover_py.logic.clauses import Clause

FORMAT = 1


def clause_lines(clauses: Sequence[Clause]) -> list[str]:
    return [
        f"{clause}  % covers {clause.coverage}" if clause.coverage else str(clause)
        for clause in clauses
    ]


def theory_text(clauses: Sequence[Clause], semantics: str | None, depth: str | None) -> str:
    options = {"format": FORMAT, "semantics": semantics, "depth": depth}
    header = ", ".join(f"{name}({value})" for name, value in options.items() if value)
    lines = [":- encoding(utf8)."] if not all(str(clause).isascii() for clause in clauses) else []
    lines.append(f"slipcover_theory([{header}]).")
    for section, is_background in (("in", False), ("bg", True)):
        own = clause_lines([clause for clause in clauses if clause.is_background == is_background])
        if own or not is_background:
            lines += ["", f":- begin_{section}.", *own, f":- end_{section}."]
    return "\n".join(lines) + "\n"
