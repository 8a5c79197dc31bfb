"""Finding and decoding the files of a task. This is the one place that reads them."""

from __future__ import annotations

import codecs
import os
from dataclasses import dataclass, field
from pathlib import Path

from slipcover_py.errors import InputError, Place

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_text(path: str | os.PathLike[str]) -> str:
    """The file's text with plain line ends, whatever encoding it was saved in."""
    try:
        data = Path(path).read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    marked = [encoding for mark, encoding in _MARKS if data.startswith(mark)]
    for encoding in marked[:1] or ["utf-8", "cp1252"]:
        try:
            return data.decode(encoding).replace("\r\n", "\n").replace("\r", "\n")
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
    raise InputError(
        "this is not text in a known encoding; save it as UTF-8", Place(str(path), line)
    )


@dataclass
class Sources:
    """The texts of a task, kept so that a worker can load it without the disk."""

    texts: dict[tuple[str, str], tuple[str, str]] = field(default_factory=dict)
    _opened: set[str] = field(default_factory=set)

    def add(self, name: str, text: str) -> None:
        self.texts[name, ""] = (name, text)

    def rewound(self) -> Sources:
        return Sources(self.texts)

    def open(self, name: str, includer: str) -> list[str]:
        """Answers the reader: [file, text], [problem], or [] for a file that it has had."""
        if (name, includer) not in self.texts:
            path = _resolve(name, includer)
            try:
                self.texts[name, includer] = (path, read_text(path))
            except InputError as error:
                return [str(error)]
        path, text = self.texts[name, includer]
        if (identity := os.path.abspath(path)) in self._opened:
            return []
        self._opened.add(identity)
        return [path, text]


def _resolve(name: str, includer: str) -> str:
    if not includer:
        return name
    path = os.path.join(os.path.dirname(includer), name)
    return path + ".pl" if not os.path.isfile(path) and os.path.isfile(path + ".pl") else path
