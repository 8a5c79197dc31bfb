"""`test` and `cv`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

from typer import Option

from slipcover_py.cli import options
from slipcover_py.cli.console import Commands, finish, show, show_json, status, table

_COLUMNS = {
    "positives": ("positives", ".10g"),
    "negatives": ("negatives", ".10g"),
    "log_likelihood": ("log likelihood", ".4f"),
    "auc_roc": ("AUCROC", ".4f"),
    "auc_pr": ("AUCPR", ".4f"),
    "auc_npr": ("AUCNPR", ".4f"),
    "clause_count": ("clauses", ".4g"),
    "seconds": ("seconds", ".2f"),
}


def test(
    files: options.Files,
    theory: options.TheoryFile = None,
    folds: Annotated[
        str | None,
        Option("--test", metavar="F,F", help="The folds to test on. Default: every mega-example."),
    ] = None,
    predictions: Annotated[
        Path | None, Option(metavar="CSV", help="Save each example's probability here.")
    ] = None,
    preset: options.Preset = None,
    config: options.Config = None,
    assignments: options.Set = None,
    seed: options.Seed = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    time_limit: options.TimeLimit = None,
    trust: options.Trust = False,
    as_json: options.Json = False,
) -> None:
    """Score a theory on labelled examples."""
    from slipcover_py.api.evaluation import ScoredExample, evaluate, scored_examples
    from slipcover_py.formats.files import csv_text, write_atomically

    options.check_output(predictions, [*files, *filter(None, [theory])])
    given = options.open_theory(theory)
    task = options.open_task(files, config, assignments, trust, preset)
    tested = evaluate(task, given, options.names(folds), None, time_limit)
    figures = tested.score.as_dict()
    if as_json:
        show_json(figures)
    else:
        show(table([(_COLUMNS[name][0], text) for name, text in _formatted(figures).items()]))
    if predictions:
        rows = (
            (row.model, row.atom, int(row.label), row.probability)
            for row in scored_examples(task, tested)
        )
        write_atomically(predictions, csv_text(ScoredExample._fields, rows))


def cv(
    files: options.Files,
    folds: Annotated[
        str | None, Option(metavar="F,F", help="The folds to use. Default: the task's own.")
    ] = None,
    k: Annotated[
        int | None, Option("--k", metavar="N", help="Draw this many folds instead.")
    ] = None,
    algorithm: options.Algorithm = "slipcover",
    preset: options.Preset = None,
    config: options.Config = None,
    assignments: options.Set = None,
    seed: options.Seed = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    time_limit: options.TimeLimit = None,
    trust: options.Trust = False,
    as_json: options.Json = False,
) -> None:
    """Cross-validate: learn on all folds but one, and test on that one, in turn."""
    from slipcover_py.api.evaluation import cross_validate

    result = cross_validate(
        options.open_task(files, config, assignments, trust, preset),
        folds=options.names(folds),
        k=k,
        preset=preset,
        algorithm=algorithm,
        seed=seed,
        time_limit=time_limit,
        jobs=jobs,
        scheduler=scheduler,
        progress=status.show,
    )
    if as_json:
        rows = [{"name": fold.name, **fold.figures()} for fold in result.folds]
        show_json(
            {
                "folds": rows,
                "mean": result.mean,
                "seconds": result.seconds,
                "stopped": result.stopped,
            }
        )
    else:
        named = [*((fold.name, fold.figures()) for fold in result.folds), ("mean", result.mean)]
        header = ["fold", *(title for title, _ in _COLUMNS.values())]
        show(table([header, *([name, *_formatted(figures).values()] for name, figures in named)]))
    finish(result.stopped)


def _formatted(figures: Mapping[str, float | None]) -> dict[str, str | None]:
    return {
        name: None if (value := figures[name]) is None else format(round(value, 4), style)
        for name, (_, style) in _COLUMNS.items()
        if name in figures
    }


COMMANDS: Commands = {"test": test, "cv": cv}
