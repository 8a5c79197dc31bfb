"""Counting the groundings of many candidate clauses at once."""
