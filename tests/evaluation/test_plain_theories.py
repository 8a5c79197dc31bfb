import math

import pytest

TASK = """
output(t/1).
t(two). t(one). neg(t(none)). neg(t(wrong)).
a(two). b(two). a(one). b(wrong).
"""
HALVES = math.log(0.75 * 0.5 * 0.5)
CERTAIN = math.log(1e-6)  # t(wrong) is proved


def scored(run, theory, task=TASK):
    arguments = ("test", run.write(task), "--theory", run.write(theory, "theory.pl"))
    return run.json(*arguments)["log_likelihood"], run(*arguments).stderr


def test_each_clause_for_a_target_gets_a_half(run):
    for theory in ("t(X) :- a(X). t(X) :- b(X).", "t(X) :- a(X). t(X) :- c(X). c(X) :- b(X)."):
        log_likelihood, warnings = scored(run, theory)
        assert log_likelihood == pytest.approx(HALVES)
        assert "theory.pl:1: this theory has no probabilities" in warnings


@pytest.mark.parametrize(
    "theory, task",
    [
        ("t(X):1 :- a(X). t(X) :- b(X).", TASK),
        ("t(X) :- a(X). t(X) :- b(X). unused:0.3.", TASK),
        ("slipcover_theory([format(1), semantics(standard)]). t(X) :- a(X). t(X) :- b(X).", TASK),
        ("t(X) :- a(X). t(X) :- b(X).", TASK + "bg([unused:0.3])."),
    ],
)
def test_an_lpad_keeps_its_certain_clauses(run, theory, task):
    log_likelihood, warnings = scored(run, theory, task)
    assert log_likelihood == pytest.approx(CERTAIN)
    assert "0.5" not in warnings


def test_the_theory_of_the_task_itself_is_an_lpad(run):
    task = run.write(TASK + "in([(t(X) :- a(X)), (t(X) :- b(X))]).")
    assert run.json("test", task)["log_likelihood"] == pytest.approx(CERTAIN)
