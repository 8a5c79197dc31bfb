import math

import numpy as np
import pytest

from slipcover_py.evaluation.significance import paired_t_test, student_tails


@pytest.mark.parametrize("freedom", [1, 2, 3, 4, 9, 30])
@pytest.mark.parametrize("t", [0.0, 0.7, 2.262, 8.0])
def test_the_tails_are_the_integral_of_the_density(t, freedom):
    x = np.linspace(0, t, 20001)
    scale = math.gamma((freedom + 1) / 2) / math.gamma(freedom / 2) / math.sqrt(freedom * math.pi)
    inside = 2 * scale * np.trapezoid((1 + x**2 / freedom) ** (-(freedom + 1) / 2), x)
    assert student_tails(t, freedom) == pytest.approx(1 - inside, abs=1e-8)


def test_the_sleep_data_of_student():
    first = [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0]
    second = [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4]
    assert paired_t_test(first, second) == pytest.approx(0.002833, abs=1e-6)


def test_folds_that_do_not_vary():
    assert paired_t_test([0.3, 0.6], [0.1 + 0.2, 0.6]) == 1
    assert paired_t_test([0.5, 0.75], [0.25, 0.5]) == 0
    assert paired_t_test([0.5], [0.25]) is None
