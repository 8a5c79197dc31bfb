"""The paired t-test, with which the paper compares two learners over the same folds."""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import fmean, stdev


def paired_t_test(first: Sequence[float], second: Sequence[float]) -> float | None:
    """The two-tailed p-value. It takes at least two folds."""
    differences = [a - b for a, b in zip(first, second, strict=True)]
    if len(differences) < 2:
        return None
    mean, error = fmean(differences), stdev(differences) / math.sqrt(len(differences))
    if error < 1e-12:  # equal areas that were summed in another order differ in their last bits
        return 1.0 if abs(mean) < 1e-12 else 0.0
    return student_tails(abs(mean) / error, len(differences) - 1)


def student_tails(t: float, freedom: int) -> float:
    """P(|T| > t), by the finite series for whole degrees of freedom."""
    angle = math.atan(t / math.sqrt(freedom))
    is_odd = freedom % 2
    total, term = 0.0, math.cos(angle) if is_odd else 1.0
    for power in range(is_odd, freedom - 1, 2):
        total += term
        term *= math.cos(angle) ** 2 * (power + 1) / (power + 2)
    inside = math.sin(angle) * total
    return max(1 - ((angle + inside) * 2 / math.pi if is_odd else inside), 0.0)
