"""Python's values as terms, and back."""

from __future__ import annotations

import math
import numbers
import re
from typing import TypeAlias

from slipcover_py.errors import InputError
from slipcover_py.logic.terms import Term, atom, compound, number, prolog_list
from slipcover_py.logic.writing import write_term

Value: TypeAlias = str | int | float

_ESCAPE = re.compile(r"\\(?:x([0-9a-fA-F]+)\\|([0-7]+)\\|u([0-9a-fA-F]{4})|U([0-9a-fA-F]{8})|(.))")
_CONTROLS = dict(zip("abfnrtv", "\a\b\f\n\r\t\v", strict=True))


def term_of(value: object) -> Term:
    """A string is always an atom, whatever it holds. A tuple is a name and its arguments."""
    if isinstance(value, str):
        return atom(value)
    if isinstance(value, bool) or type(value).__name__ == "bool":  # the second is numpy's
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real) and math.isfinite(value):
        return number(float(value))
    if isinstance(value, list):
        return write_term(prolog_list(map(term_of, value)))
    if isinstance(value, tuple) and value and isinstance(value[0], str):
        return compound(atom(value[0]), *map(term_of, value[1:]))
    raise InputError(
        f"{value!r:.80} is not a string, a finite number, a list or a tuple that starts with a name"
    )


def value_of(term: Term) -> Value:
    """An atom's name or a number. Any other term stays Prolog text."""
    text = write_term(term)
    if not isinstance(term, str):
        return text
    if re.fullmatch(r"-?[0-9]{1,4000}", text):
        return int(text)
    if re.fullmatch(r"-?[0-9]+\.[0-9]+(e[-+]?[0-9]+)?", text):
        return float(text)
    return _ESCAPE.sub(_unescape, text[1:-1]) if text[0] in "'\"" else text


def _unescape(escape: re.Match[str]) -> str:
    if escape[5]:
        return _CONTROLS.get(escape[5], escape[5])
    return chr(int(escape[2], 8) if escape[2] else int(escape[1] or escape[3] or escape[4], 16))
