"""`query`, `explain` and `shell`."""

from slipcover_py.cli.console import Commands

COMMANDS: Commands = {}
