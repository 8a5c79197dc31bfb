"""Saving a cross-validation as a page, and its curves as a picture."""

from __future__ import annotations

from pathlib import Path

from slipcover_py.api.evaluation import CrossValidation
from slipcover_py.api.running import running
from slipcover_py.api.task import Task, problem_of
from slipcover_py.evaluation import report
from slipcover_py.evaluation.charts import curve_charts
from slipcover_py.evaluation.drawing import picture
from slipcover_py.evaluation.markup import page, tag
from slipcover_py.evaluation.provenance import file_digests, versions
from slipcover_py.evaluation.records import FoldRecord, record_fold
from slipcover_py.formats.files import write_atomically
from slipcover_py.monitor import warn

_CUT_SHORT = {
    "time_limit": "The time limit ended the search, so another run may give other figures.",
    "interrupted": "The run was interrupted: folds may be missing, and the last one unfinished.",
}


def save_results(
    task: Task, result: CrossValidation, command: str, html: Path | None, curves: Path | None
) -> None:
    problem = problem_of(task, None, result._settings)
    with running(problem):
        folds = [record_fold(problem, fold._outcome) for fold in result.folds]
    if html:
        write_atomically(html, _page(task, result, folds, command))
    if curves and (charts := curve_charts({"all folds": folds})):
        write_atomically(curves, picture(charts, curves))
    elif curves:
        warn(f"the examples all have one label, so there are no curves to write to {curves}")


def _page(task: Task, result: CrossValidation, folds: list[FoldRecord], command: str) -> str:
    settings, database = result._settings, task._database
    facts = {"command": command, "preset": settings.preset, "seed": str(settings.seed)}
    return page(
        f"Cross-validation of {', '.join(Path(file).name for file in database.recipe.files)}",
        tag("p", "Targets: ", tag("code", ", ".join(task.targets))),
        report.summary(folds),
        tag("p", tag("strong", _CUT_SHORT[result.stopped])) if result.stopped else "",
        tag("h2", "Curves"),
        report.pictures({"all folds": folds}),
        report.details(folds, "h2"),
        tag("h2", "To repeat the run"),
        report.facts_table({**facts, **file_digests(database), **versions()}),
        report.settings_table(settings),
    )
