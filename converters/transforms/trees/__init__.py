"""Decision trees to influence diagrams, and back."""

from converters.transforms.trees.asymmetric import encode_by_node
from converters.transforms.trees.encoding import Encoding
from converters.transforms.trees.expansion import diagram_to_tree
from converters.transforms.trees.sharing import carried, unfolded
from converters.transforms.trees.symmetric import encode_by_level
from vbsx.models import DecisionTree

__all__ = ["Encoding", "diagram_to_tree", "encode"]


def encode(tree: DecisionTree) -> Encoding:
    """The tree as a diagram: a variable for each level where it is symmetric, and otherwise for each node."""
    if tree.shared:
        encoding = encode(unfolded(tree))
        return Encoding(encoding.diagram, lambda strategy: carried(encoding.decode(strategy), tree))
    return encode_by_level(tree) or encode_by_node(tree)
