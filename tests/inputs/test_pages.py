"""The manual's examples and figures are what the commands give."""

import re
from pathlib import Path

import pytest

from slipcover_py.settings import Settings

DOCS = Path(__file__).resolve().parents[2] / "docs"


@pytest.mark.parametrize("page", ["checking", "safety"])
def test_the_example_gives_what_the_page_shows(page, run):
    text = (DOCS / f"{page}.md").read_text(encoding="utf-8")
    task, name = re.search(r"```prolog\n(% (\S+)\n.*?)```", text, re.DOTALL).groups()
    words, shown = re.search(
        r"```console\n\$ slipcover-py (.*?)\n(.*?)```", text, re.DOTALL
    ).groups()
    run.write(task, name)
    assert run(*words.split()).output == shown


def test_the_limits_have_the_stated_defaults():
    rows = re.findall(
        r"^\| `(max_\w+)` \| ([\d,]+) ", (DOCS / "safety.md").read_text(), re.MULTILINE
    )
    assert len(rows) == 4
    for name, default in rows:
        assert getattr(Settings(), name) == int(default.replace(",", ""))
