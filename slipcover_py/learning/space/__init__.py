"""The space of clauses: bottom clauses, and the refinements that they allow."""
