"""EMBLEM, and the searches over clauses and theories."""
