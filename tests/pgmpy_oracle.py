"""Marginals by pgmpy's own variable elimination."""

from pgmpy.inference import VariableElimination

import vbsx


def pgmpy_marginals(diagram, strategy=None, evidence=None):
    engine, evidence = VariableElimination(vbsx.to_pgmpy(diagram, strategy)), evidence or {}

    def posterior(node):
        if node.name in evidence:
            return [float(state == evidence[node.name]) for state in node.states]
        return engine.query([node.name], evidence, show_progress=False).values.tolist()

    return {node.name: dict(zip(node.states, posterior(node), strict=True)) for node in diagram.chances}
