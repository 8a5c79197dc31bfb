"""Runs the examples of the pages on Python, importing, exporting and the tutorial."""

import doctest
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from .support import run

DOCS = Path(__file__).parents[2] / "docs"
BLOCK = re.compile(r"(?:^`([\w/.]+)`:\n\n)?^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def output_of(command):
    program, *arguments = shlex.split(command)
    if program != "slipcover-py":
        return subprocess.run(
            command, shell=True, capture_output=True, text=True, check=True
        ).stdout
    result = run(*arguments)
    assert result.exit_code == 0, result.output
    return result.output


def sessions(page):
    """Works through a page, and yields each command with the output that the page shows."""
    for file, language, text in BLOCK.findall(page):
        if file:
            Path(file).parent.mkdir(exist_ok=True)
            Path(file).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, {})
        elif language == "pycon":
            examples = doctest.DocTestParser().get_doctest(text, {}, "the page", None, 0)
            assert doctest.DocTestRunner().run(examples).failed == 0
        else:
            assert language == "console"
            yield from re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE)


def without_figures(text):
    """Times differ between runs, and a better search may change digits and the order of words."""
    return set(re.findall(r"\b[a-z_]{2,}\b", text))


@pytest.mark.parametrize(
    ("name", "view"),
    [("importing", str), ("exporting", str), ("python", str), ("tutorial", without_figures)],
)
def test_the_page_shows_what_its_examples_print(name, view, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    commands = 0
    for command, shown in sessions((DOCS / f"{name}.md").read_text(encoding="utf-8")):
        assert view(output_of(command)) == view(shown), command
        commands += 1
    assert commands
