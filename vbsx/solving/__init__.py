"""From a model and options to a problem, and from a method to a solution."""
