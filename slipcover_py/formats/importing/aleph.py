"""Aleph's NAME.b (bias and background), NAME.f (positives) and NAME.n (negatives)."""

from __future__ import annotations

from pathlib import Path

from slipcover_py.engine.reading import Statement, read_terms
from slipcover_py.errors import InputError, Place
from slipcover_py.formats.importing.statements import (
    DIRECTIVE,
    Renaming,
    background_texts,
    conjuncts,
    example_texts,
    head_of,
)
from slipcover_py.formats.task_file import TaskFile
from slipcover_py.logic.terms import (
    Compound,
    Predicate,
    Term,
    arguments_of,
    compound,
    predicate_of,
    predicates_in,
)
from slipcover_py.logic.writing import write_term
from slipcover_py.monitor import warn

_BIAS = predicates_in("modeh/2 modeb/2 mode/2 determination/2 set/2 aleph_set/2")
# What steers Aleph's own search, or the Prolog that it runs in.
_SKIPPED_DIRECTIVES = frozenset(
    """aleph noset commutative symmetric lazy_evaluate positive_only abducible model text read_all
    source no_source yap_flag unknown setting show""".split()
)
_SKIPPED_CLAUSES = predicates_in("prune/1 refine/2 cost/3 false/0 aleph_false/0 aleph_portray/1")


def import_aleph(path: Path) -> TaskFile:
    stem = _stem(path)
    files = [f"{stem}.b", f"{stem}.f", *[f"{stem}.n"] * Path(f"{stem}.n").exists()]
    statements, positives, *rest = read_terms(*files)
    negatives = rest[0] if rest else []
    bias, background = _sorted_statements(statements)
    if not positives:
        raise InputError("there is no positive example", Place(files[1], 1))
    if not negatives:
        warn(f"{stem}.n gives no negative example, so the closed world will give them")
    renaming = Renaming([*background, *positives])
    targets = {predicate_of(term) for term, _ in positives}
    task = TaskFile([f"Imported from the Aleph task {stem.name}."])
    task.positives = example_texts(positives, renaming)
    task.negatives = example_texts(negatives, renaming)
    task.background = background_texts(background, targets, renaming)
    task.directives = _settings(bias)
    task.bias = _bias(bias, targets, renaming, Place(files[0], 1))
    return task


def _stem(path: Path) -> Path:
    if not path.is_dir():
        return path.with_suffix("") if path.suffix in (".b", ".f", ".n") else path
    if len(found := sorted(path.glob("*.b"))) != 1:
        raise InputError(f"{path} holds {len(found)} .b files; name the one to import")
    return found[0].with_suffix("")


def _sorted_statements(statements: list[Statement]) -> tuple[list[Statement], list[Statement]]:
    bias, background, skipped = [], [], dict[Predicate, Place]()
    for term, place in statements:
        is_directive = predicate_of(term) == DIRECTIVE
        goal = arguments_of(term)[0] if is_directive else term
        own = predicate_of(head_of(goal))
        if is_directive and all(predicate_of(part) in _BIAS for part in conjuncts(goal)):
            bias += [Statement(part, place) for part in conjuncts(goal)]
        elif predicate_of(goal) in _BIAS and own.name not in ("mode", "set"):
            bias.append(Statement(goal, place))  # the reader has made a fact of the directive
        elif own.name in _SKIPPED_DIRECTIVES if is_directive else own in _SKIPPED_CLAUSES:
            skipped.setdefault(own, place)
        else:
            background.append(Statement(term, place))
    for own, place in skipped.items():
        warn(f"skipped {own}, which has a meaning only in Aleph", place)
    return bias, background


def _settings(bias: list[Statement]) -> list[str]:
    """Only what bounds the language carries over. The rest steers another search."""
    values, skipped = {}, dict[str, Place]()
    for term, place in bias:
        if predicate_of(term).name not in ("set", "aleph_set"):
            continue
        name, value = map(write_term, arguments_of(term))
        size = int(value) if value.isdecimal() and len(value) < 6 else 0
        if name == "clauselength" and size:
            values["max_body_length"] = size - 1
        elif name == "i" and size:
            values |= {"saturation_steps": size, "max_variable_depth": size + 1}
        else:
            skipped[name] = place
    if skipped:
        first = next(iter(skipped.values()))
        warn(f"skipped the settings that have no meaning here: {', '.join(skipped)}", first)
    return [f":- set_sc({name}, {value})." for name, value in values.items()]


def _bias(
    bias: list[Statement], targets: set[Predicate], renaming: Renaming, start: Place
) -> list[str]:
    determinations = [term for term, _ in bias if predicate_of(term).name == "determination"]
    recursive = {write_term(arguments_of(term)[1]) for term in determinations}
    heads, bodies = {}, []
    for term, place in bias:
        if (kind := predicate_of(term).name) in ("mode", "modeh", "modeb"):
            recall, schema = arguments_of(term)
            if not (recall == "*" or (isinstance(recall, str) and recall.lstrip("0").isdecimal())):
                raise InputError("a recall is * or a positive integer", place)
            text, own = f"{recall}, {_schema_text(renaming(schema))}", predicate_of(schema)
            if kind != "modeb" and own in targets:
                heads[f"modeh({text})."] = own
            is_called = own not in targets or f"{own.name} / {own.arity}" in recursive
            if kind == "modeb" or (kind == "mode" and is_called):
                bodies.append(f"modeb({text}).")
    if missing := targets - set(heads.values()):
        raise InputError(f"there is no modeh for the examples of {min(missing)}", start)
    allowed = (map(_indicator_text, arguments_of(renaming(term))) for term in determinations)
    return [*heads, *bodies, *(f"determination({head}, {body})." for head, body in allowed)]


def _schema_text(schema: Term) -> str:
    def marked(term: Term) -> Term:
        if not isinstance(term, Compound):
            return term
        first = term.arguments[0] if len(term.arguments) == 1 else None
        if term.name in ("+", "-", "#") and isinstance(first, str) and first[0].isalpha():
            return f"{term.name}{first}"
        return compound(term.name, *map(marked, term.arguments))

    return write_term(marked(schema))


def _indicator_text(term: Term) -> str:
    text = write_term(term)
    return text.replace(" / ", "/") if text[0].isalpha() else text
