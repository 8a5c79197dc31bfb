"""Names for the predicates that an export adds or has to rename."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import count


class Names:
    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)
        self._counts: dict[str, count[int]] = {}

    def derived(self, name: str, suffix: str) -> str:
        stem = name if re.fullmatch(r"[a-z]\w*", name) else "p_" + re.sub(r"\W", "", name)
        if (wanted := f"{stem}_{suffix}") in self._taken:
            return self.numbered(wanted)
        self._taken.add(wanted)
        return wanted

    def numbered(self, stem: str) -> str:
        numbers = self._counts.setdefault(stem, count(1))
        name = next(name for number in numbers if (name := f"{stem}_{number}") not in self._taken)
        self._taken.add(name)
        return name
