"""What a search returns."""

from __future__ import annotations

from dataclasses import dataclass

from slipcover_py.logic.clauses import Clause
from slipcover_py.settings import Settings


@dataclass(frozen=True)
class Learned:
    clauses: tuple[Clause, ...]
    log_likelihood: float
    settings: Settings  # with the semantics and the depth that the clauses were fitted under
