"""The examples in the pages on the input format and on cplint."""

import re
import shlex
from pathlib import Path

import pytest

from . import internals

DOCS = Path(__file__).resolve().parents[2] / "docs"


def blocks(page, language):
    text = (DOCS / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def output_of(command, run):
    program, *arguments = shlex.split(command)
    if program == "cat":
        return Path(*arguments).read_text()
    result = run(*arguments)
    assert result.exit_code == 0, result.stderr
    return result.stdout


def words(output):
    """Without the effort spent, and with each decimal number as a float."""
    output = re.sub(r"(, [\d,]+ candidates?)?, [\d.]+ s$", "", output, flags=re.MULTILINE)
    parts = re.split(r"(\d+\.\d+)", output)
    return [float(part) if position % 2 else part for position, part in enumerate(parts)]


def follow(page, run):
    """Writes the page's files, runs its commands, and yields what each should and does print."""
    for block in blocks(page, "prolog"):
        run.write(block, block.split()[1])
    for block in blocks(page, "console"):
        for session in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, _, shown = session.partition("\n")
            yield words(shown), words(output_of(command, run))


@pytest.mark.parametrize("page", ["input-format.md", "from-cplint.md"])
def test_the_commands_print_what_the_page_shows(page, run):
    shown, printed = zip(*follow(page, run), strict=True)
    assert list(printed) == [pytest.approx(own, abs=1e-3) for own in shown]


def test_each_counterpart_of_a_cplint_command_runs(run):
    list(follow("from-cplint.md", run))
    commands = re.findall(r"\| `(slipcover-py .*)` \|", (DOCS / "from-cplint.md").read_text())
    assert len(commands) >= 8
    for command in commands:
        assert output_of(command, run) or Path(command.split()[-1]).read_text()


def test_each_renamed_setting_means_the_same():
    rows = re.findall(r"^\| `\w+=\w+` \|.*", (DOCS / "from-cplint.md").read_text(), re.MULTILINE)
    assert len(rows) >= 8
    task = blocks("from-cplint.md", "prolog")[0]
    for row in rows:
        theirs, *ours = re.findall(r"`(\w+)=(\w+)`", row)
        with (
            internals.opened(task, **dict([theirs])) as first,
            internals.opened(task, **dict(ours)) as second,
        ):
            assert first.settings == second.settings
