"""Files that we write, and other systems' formats."""
