"""`check` and `doctor`."""

from slipcover_py.cli.console import Commands

COMMANDS: Commands = {}
