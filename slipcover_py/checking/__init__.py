"""Finding the slips in a task that would otherwise show only as a poor theory."""
