"""Models and their solutions as graphs in Graphviz's DOT language, and those as images."""

KINDS = ("diagram", "network", "fusion", "tree", "strategy")
LEAVES = 48
"""How many ends a tree is folded down to, by default."""
