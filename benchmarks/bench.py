"""Running rows between yardsticks, and writing them as the lines of a Markdown table."""

from __future__ import annotations

import importlib.util
import math
import shutil
import statistics
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from benchmarks.processes import Crashed, TimedOut, measure_command

COLUMNS = ("row", "what", "target", "measured", "result", "where the time goes")
PHASES = ("loading", "saturation", "proving", "compiling", "EM", "search")
_FRESH_SECONDS = 5  # for this long, the yardstick after one run serves before the next


class Skipped(Exception):
    """The row needs something that is not here."""


class Finding(NamedTuple):
    measured: str
    is_met: bool
    phases: Mapping[str, float] = {}


def yardstick() -> float:
    swipl = shutil.which("swipl", path=Path(sys.executable).parent) or "swipl"
    return float(measure_command([swipl, Path(__file__).with_name("yardstick.pl")], 120).value)


@dataclass
class Bench:
    """What the rows share."""

    folder: Path  # for generated files
    patience: float = 1.0  # a factor on every time-out
    yardsticks: list[float] = field(default_factory=list)
    _measured_at: float = -math.inf

    def limit(self, yardsticks: float) -> float:
        """A time-out, in seconds. A row asks for it before its run."""
        if time.monotonic() - self._measured_at > _FRESH_SECONDS:
            self._measure()
        return yardsticks * self.yardsticks[-1] * self.patience

    def unit(self) -> float:
        """The mean of the yardsticks around a run. A row asks for it after its run."""
        self._measure()
        return statistics.fmean(self.yardsticks[-2:])

    def _measure(self) -> None:
        self.yardsticks.append(yardstick())
        self._measured_at = time.monotonic()


class Row(NamedTuple):
    name: str
    what: str
    target: str
    run: Callable[[Bench], Finding]


class Line(NamedTuple):
    row: Row
    measured: str
    result: str  # met, missed, skipped or failed
    phases: Mapping[str, float] = {}

    def __str__(self) -> str:
        name, what, target, _ = self.row
        return table_line([name, what, target, self.measured, self.result, _shares(self.phases)])


def run_rows(rows: Iterable[Row], bench: Bench) -> Iterator[Line]:
    for row in rows:
        try:
            measured, is_met, phases = row.run(bench)
            yield Line(row, measured, "met" if is_met else "missed", phases)
        except Skipped as reason:
            yield Line(row, str(reason), "skipped")
        except TimedOut as reason:
            yield Line(row, str(reason), "missed")
        except Crashed as reason:
            yield Line(row, str(reason), "failed")


def require(*packages: str) -> None:
    if absent := [name for name in packages if importlib.util.find_spec(name) is None]:
        raise Skipped(f"needs {' and '.join(absent)}, from the extra `benchmark`")


def table_head(columns: Sequence[str]) -> str:
    return table_line(columns) + "\n" + table_line("---" for _ in columns)


def table_line(cells: Iterable[str]) -> str:
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def _shares(phases: Mapping[str, float]) -> str:
    total = sum(phases.values())
    names = dict.fromkeys([*PHASES, *phases])
    shares = ((name, phases[name] / total) for name in names if phases.get(name))
    return ", ".join(f"{name} {share:.0%}" for name, share in shares if share >= 0.005)
