"""`query`, `explain` and `shell`."""

from typing import Annotated

from typer import Option

from slipcover_py.cli import options
from slipcover_py.cli.console import Commands, show, show_json, table

Goals = Annotated[
    list[str] | None,
    Option("--query", "-q", metavar="GOAL", help="A goal. Repeatable. Default: the files' own."),
]
Evidence = Annotated[
    list[str] | None,
    Option("--evidence", "-e", metavar="GOAL", help="A goal that is known to hold. Repeatable."),
]
Model = Annotated[
    str | None, Option(metavar="NAME", help="The mega-example, where there are several.")
]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="Give up then.")]


def query(
    files: options.Files,
    goals: Goals = None,
    evidence: Evidence = None,
    model: Model = None,
    theory: options.TheoryFile = None,
    config: options.Config = None,
    assignments: options.Set = None,
    time_limit: TimeLimit = None,
    trust: options.Trust = False,
    as_json: options.Json = False,
) -> None:
    """Compute the exact probabilities of goals."""
    from slipcover_py.api.querying import query

    answers = query(
        options.open_task(files, config, assignments, trust),
        goals or (),
        evidence=evidence or (),
        theory=options.open_theory(theory),
        model=model,
        time_limit=time_limit,
    )
    if as_json:
        show_json({"answers": [answer._asdict() for answer in answers]})
    elif answers:
        show(table([(goal, f"{probability:.10g}") for goal, probability in answers], left=2))


COMMANDS: Commands = {"query": query}
