"""`predict`, `import` and `export`."""

from slipcover_py.cli.console import Commands

COMMANDS: Commands = {}
