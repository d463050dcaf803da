"""Where limited recall differs from the perfect recall that trees and some formats imply."""

from itertools import pairwise

from vbsx.models import InfluenceDiagram


def forgotten(diagram: InfluenceDiagram) -> dict[str, list[str]]:
    """For each decision that forgets, what the one before it knew or did and it does not see."""
    if diagram.recall == "perfect":
        return {}
    return {
        later.name: unseen
        for earlier, later in pairwise(diagram.decision_sequence())
        if (unseen := [name for name in (*earlier.parents, earlier.name) if name not in later.parents])
    }
