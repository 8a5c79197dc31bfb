"""Folds that name too much or too little."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

from slipcover_py.engine.database import Database, Fold
from slipcover_py.errors import InputError
from slipcover_py.evaluation.folds import separate_folds
from slipcover_py.monitor import warn


def unknown_models(database: Database) -> list[InputError]:
    """These are errors only for a command that uses the fold."""
    known = set(database.models)
    return [
        InputError(
            f"the fold {name} names {_models(missing)}, which the files do not hold; "
            "correct the name, or load the file that has it",
            fold.place,
        )
        for name, fold in database.folds.items()
        if (missing := [model for model in fold.models if model not in known])
    ]


def warn_of_folds(database: Database) -> None:
    if not (folds := {name: database.folds[name] for name in separate_folds(database)}):
        return
    for names, models in _shared(folds).items():
        warn(
            f"the folds {' and '.join(names)} share {_models(models)}; "
            "for testing or cross-validation, keep each model in one",
            folds[names[-1]].place,
        )
    listed = {model for fold in folds.values() for model in fold.models}
    if left_out := [model for model in database.models if model not in listed]:
        warn(
            f"no fold has {_models(left_out)}, so cross-validation on the folds would not use "
            f"{'them' if left_out[1:] else 'it'}; add each model to a fold",
            next(reversed(folds.values())).place,
        )


def _shared(folds: Mapping[str, Fold]) -> dict[tuple[str, ...], list[str]]:
    members = {name: set(fold.models) for name, fold in folds.items()}
    owners = defaultdict(list)
    for name, fold in folds.items():
        # A fold such as `all` holds the others on purpose.
        if sum(other < members[name] for other in members.values()) < 2:
            for model in dict.fromkeys(fold.models):
                owners[model].append(name)
    # Nor is it a slip to divide all the models in more than one way.
    if len(folds) > 3 and len({len(names) for names in owners.values()}) == 1:
        return {}
    shared = defaultdict(list)
    for model, names in owners.items():
        if len(names) > 1:
            shared[tuple(names)].append(model)
    return shared


def _models(names: Sequence[str]) -> str:
    more = f" and {len(names) - 5:,} more" if len(names) > 5 else ""
    return f"the model{'s' * (len(names) > 1)} {', '.join(names[:5])}{more}"
