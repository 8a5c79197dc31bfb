"""Scripts that set the project up and keep its manual."""
