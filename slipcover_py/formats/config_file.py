"""Settings in a TOML file: one `name = value` for each."""

from __future__ import annotations

import re
import tomllib

from slipcover_py.configuration import assign, assignments
from slipcover_py.engine.sources import read_text
from slipcover_py.errors import InputError, Place
from slipcover_py.formats.files import PathLike
from slipcover_py.settings import Settings


def read_config(path: PathLike) -> dict[str, object]:
    text = read_text(path).replace("\xa0", " ")  # as pasted from a web page
    try:
        values: dict[str, object] = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        line = re.search(r"at line (\d+)", str(error))
        place = Place(str(path), int(line[1]) if line else text.count("\n") + 1)
        raise InputError(f"this is not valid TOML: {error}", place) from None
    for assignment in assignments(values):
        key = re.search(rf"^[ \t\[\"']*{re.escape(assignment.name)}\b", text, re.MULTILINE)
        place = Place(str(path), text.count("\n", 0, key.start() if key else 0) + 1)
        assign(Settings(), [assignment._replace(place=place)])
    return values
