"""Which columns name things, and which of them name the same kind of thing."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from slipcover_py.formats.importing.tables import Column, Table, identifier, singular
from slipcover_py.logic.values import Value
from slipcover_py.monitor import warn

_MOST_DANGLING = 0.1  # the share of a foreign key's values that its table may lack


@dataclass(eq=False)
class Entity:
    name: str
    key: Column
    table: Table | None  # the one that lists them, if any does


@dataclass
class Keys:
    entities: dict[Column, Entity] = field(default_factory=dict)
    subjects: dict[Table, Column] = field(default_factory=dict)  # what each row is about


def propose_keys(tables: Sequence[Table], target: Column) -> Keys:
    keys, owners = Keys(), list[Entity]()
    candidates = [(table, key) for table in tables if (key := _primary_key(table, target))]
    # Of two tables with one key, the longer lists the things, and the other says more of some.
    candidates.sort(key=lambda c: (bool(c[1].reference), -len(c[0]), not _is_own(*c)))
    for table, key in candidates:
        entity = _referred(
            key, table, owners, is_link=not key.is_declared_key and not key.is_counter
        )
        if entity is None:
            is_vague = key.is_declared_key or re.fullmatch(r".?|name|column\d*", _stem(key))
            entity = Entity(singular(table.name) if is_vague else _stem(key), key, table)
            owners.append(entity)
        keys.entities[key], keys.subjects[table] = entity, key
    for table in tables:
        for column in table.columns:
            is_link = table not in keys.subjects or len(table.columns) == 2
            is_open = column not in keys.entities and column.values
            if is_open and (entity := _referred(column, table, owners, is_link)):
                keys.entities[column] = entity
    _join_namesakes(tables, keys, target)
    return keys


def _stem(column: Column) -> str:
    return re.sub(r"(^|_)(id|key|no|nr|code|uuid)$|^id_", "", column.name)


def _names_table(table: Table, column: Column) -> bool:
    return singular(table.name) in (_stem(column), column.name.removesuffix("id"))


def _is_own(table: Table, column: Column) -> bool:
    return _stem(column) == "" or _names_table(table, column)


def _primary_key(table: Table, target: Column) -> Column | None:
    def rank(column: Column) -> tuple[bool, ...]:
        is_name = not column.is_numeric or column.is_counter
        is_first = column is table.columns[0]
        return (
            column.is_declared_key,
            _is_own(table, column) and (column.is_named_like_id or is_name or is_first),
            column.is_named_like_id,
            is_first and is_name,
            len(table.columns) <= 2 and is_name and not column.truths and len(table) > 3,
            len(table.columns) == 1,
        )

    unique = [
        column
        for column in table.columns
        if (column is not target or len(table.columns) == 1) and _tells_rows_apart(table, column)
    ]
    best = max(unique, key=rank, default=None)
    return best if best and any(rank(best)) else None


def _tells_rows_apart(table: Table, column: Column) -> bool:
    """A table's own id stays its key despite a gap, or a row that stands twice."""
    if column.is_unique or not (column.is_named_like_id and _is_own(table, column)):
        return column.is_unique
    first: dict[Value, list[Value | None]] = {}
    for row, key in enumerate(column.cells):
        cells = [own.cells[row] for own in table.columns]
        if key is not None and first.setdefault(key, cells) != cells:
            if len(column.values) > (1 - _MOST_DANGLING) * len(table):
                warn(f"{column.title} is not a key: two rows have {key!r:.40}", table.place(row))
            return False
    if first and None in column.cells:
        warn(f"left out the rows without {column.title}", table.place(column.cells.index(None)))
    return bool(first)


def _referred(column: Column, table: Table, owners: list[Entity], is_link: bool) -> Entity | None:
    if column.reference:
        title, key = column.reference
        for owner in owners:
            is_there = owner.table and owner.table.title.casefold() == title.casefold()
            if is_there and identifier(key or owner.key.title) == owner.key.name:
                return owner
    scored = [(_likeness(column, table, owner, is_link), owner) for owner in owners]
    score, best = max(scored, key=lambda entry: entry[0], default=(0, None))
    return best if score else None


def _likeness(column: Column, table: Table, owner: Entity, is_link: bool) -> float:
    """0 unless the column refers to the owner. Small numbers lie in any key, so they need more."""
    texts = {str(value) for value in owner.key.values}
    shared = sum(value in owner.key.values or str(value) in texts for value in column.values)
    inside, covered = shared / len(column.values), shared / len(texts)
    stem = _stem(column)
    is_namesake = stem != "" and (column.name == owner.key.name or stem == owner.name)
    if is_namesake and shared:
        return 4 + covered
    if inside < 1 - _MOST_DANGLING:
        return 0
    words = {singular(word) for word in re.findall(r"[^\W\d_]+", column.name)}
    if owner.name in (stem, column.name.removesuffix("id")) or (
        owner.name in words and (column.is_named_like_id or len(words) == 1)
    ):
        return 3 + covered
    if not (column.is_numeric or column.truths):
        return 2 + covered
    if stem == "":  # two tables' own ids agree by chance, unless the names say otherwise
        return 2 * table.name.startswith(owner.name + "_") * (column.values == owner.key.values)
    if column.is_named_like_id and not _names_table(table, column):
        return 1 + covered + (owner.table is table) / 2
    return covered if is_link and owner.table is not table and covered > 0.5 and shared > 9 else 0


def _join_namesakes(tables: Sequence[Table], keys: Keys, target: Column) -> None:
    """Columns with one name and common values are a join, even if no table lists those values."""
    groups = defaultdict(list)
    for table in tables:
        for column in table.columns:
            is_name = column.is_named_like_id or not (column.is_numeric or column.truths)
            is_id = column.is_named_like_id or column is table.columns[0] or len(column.values) > 20
            if column not in keys.entities and column is not target and is_name and _stem(column):
                groups[column.name].append((column, is_id))
    for group in groups.values():
        first, *others = (column for column, _ in group)
        joined = [other for other in others if not first.values.keys().isdisjoint(other.values)]
        if joined and any(is_id for _, is_id in group):
            keys.entities |= dict.fromkeys([first, *joined], Entity(_stem(first), first, None))
