"""The core against its specification: reading, inference, EMBLEM, SLIPCOVER and the commands."""
