"""A theory, with its data, as a program for another system."""
