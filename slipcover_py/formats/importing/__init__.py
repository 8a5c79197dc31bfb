"""Other formats, turned into a task that a person can read and edit."""
