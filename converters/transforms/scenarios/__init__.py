"""A decision analysis network as a tree in which equal scenarios are one node."""

from converters.transforms.scenarios.expansion import scenario_tree

__all__ = ["scenario_tree"]
