"""The parts of SilverDecisions files."""

import json


def node(kind, *edges, **fields):
    return {"type": kind, "childEdges": list(edges), **fields}


def edge(payoff, probability=None, child=None, **fields):
    return {"payoff": payoff, "probability": probability, "childNode": child or node("terminal"), **fields}


def document(*trees, data=(), **fields):
    return json.dumps({"SilverDecisions": "1.2.1", "data": {"trees": trees, **dict(data)}, **fields})


def formula(text, code="", saved=None, **fields):
    return document(node("decision", edge([text, 0], **fields)), data={"code": code, "expressionScope": saved})
