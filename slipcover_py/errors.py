"""One family of errors, each with the place in a file that caused it."""

from __future__ import annotations

from typing import Any, NamedTuple


class Place(NamedTuple):
    """A line of a source file."""

    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


def located(message: str, place: Place | None) -> str:
    return f"{place}: {message}" if place else message


class SlipcoverError(Exception):
    """The base of every error that slipcover-py raises on purpose."""

    def __init__(self, message: str, place: Place | None = None) -> None:
        super().__init__(located(message, place))
        self.message = message
        self.place = place

    def __reduce__(self) -> tuple[Any, ...]:
        # Errors cross from worker processes, and must arrive with their place.
        return type(self), (self.message, self.place)


class InputError(SlipcoverError):
    """A file, a setting or a goal is wrong."""


class LimitError(SlipcoverError):
    """The work passed a limit. The message names the setting that raises it."""


class SetupError(SlipcoverError):
    """Something that slipcover-py needs is not installed."""
