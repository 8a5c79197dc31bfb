"""Terms, clauses, modes and theories: immutable values that know no engine."""
