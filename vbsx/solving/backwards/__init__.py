"""What the proof of a limited-recall optimum and the bounds share: working a diagram backwards, term by term."""
