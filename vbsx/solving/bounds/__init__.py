"""Proved bounds on the MEU of a model that may be too large to solve. docs/bounds.md has the argument."""
