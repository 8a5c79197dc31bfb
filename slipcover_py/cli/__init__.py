"""The typer commands: the only code that prints or exits.

A command imports the API inside its body, so that --help starts at once.
"""
