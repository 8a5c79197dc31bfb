"""Refusing brackets that nest so deeply that Prolog's reader would overflow the C stack."""

from __future__ import annotations

import re

from slipcover_py.errors import LimitError, Place

_ESCAPE = r"\\(?:x[0-9a-fA-F]+\\?|[0-7]+\\?|.)"
_NOT_CODE = "|".join(
    [
        r"%[^\n]*",
        r"/\*.*?(?:\*/|\Z)",
        rf"'(?<=\b0')(?:{_ESCAPE}|''|.)",
        *(rf"{quote}(?:[^{quote}\\]++|{_ESCAPE})*+{quote}?" for quote in "'\"`"),
    ]
)
_BRACKETS = bytes.maketrans(b"[{]}", b"(())")
_OTHERS = bytes(set(range(256)) - set(b"()[]{}"))


def check_nesting(text: str, file: str, limit: int) -> None:
    if _is_surely_shallow(text, limit):
        return
    depth = 0
    for token in re.finditer(rf"{_NOT_CODE}|[][(){{}}]|\.\s", text, re.DOTALL):
        first = token[0][0]
        depth = 0 if first == "." else max(0, depth + (first in "([{") - (first in ")]}"))
        if depth > limit:
            raise LimitError(
                f"these brackets nest more than {limit:,} deep; raise max_nesting if that is meant",
                Place(file, text.count("\n", 0, token.start()) + 1),
            )


def _is_surely_shallow(text: str, limit: int) -> bool:
    """Each pass takes out the innermost pairs, at the speed of a byte search."""
    code = re.sub(_NOT_CODE, "", text, flags=re.DOTALL)
    brackets = code.encode(errors="replace").translate(_BRACKETS, _OTHERS)
    for passes in range(min(limit, 20)):
        if passes + brackets.count(b"(") <= limit:
            return True
        brackets = brackets.replace(b"()", b"")
    return False
