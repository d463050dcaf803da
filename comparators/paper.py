"""The two problems of Shenoy (1991), measured beside the figures that it publishes."""

from collections.abc import Mapping
from dataclasses import dataclass

from comparators import methods
from vbsx.algebra import Operations
from vbsx.models import Chance, Decision, Potential, Utility, ValuationSystem
from vbsx.models.display import Displayable
from vbsx.solving.case import prepare
from vbsx.solving.options import Options
from vbsx.solving.results import Value


def diabetes() -> ValuationSystem:
    return ValuationSystem(
        [Chance("B", ["b", "~b"]), Chance("G", ["g", "~g"]), Decision("T", ["t", "~t"]), Chance("D", ["d", "~d"])],
        [
            Potential(["D"], [0.1, 0.9], name="ρ"),
            Potential(["D", "B"], [[0.014, 0.986], [0.006, 0.994]], name="μ"),
            Potential(["D", "G"], [[0.9, 0.1], [0.01, 0.99]], name="ν"),
        ],
        [Utility("π", ["T", "D"], [[10, 5], [0, 10]])],
        precedence=[(["B", "G"], "T", "D")],
        name="Diabetes diagnosis",
    )


def medical() -> ValuationSystem:
    """The paper gives no numbers for this problem. These are made up; the counts do not depend on them."""
    return ValuationSystem(
        [Chance("D", ["d", "~d"]), Chance("P", ["p", "~p"]), Chance("S", ["s", "~s"]), Decision("T", ["t", "~t"])],
        [
            Potential(["D"], [0.1, 0.9], name="ρ"),
            Potential(["D", "P"], [[0.8, 0.2], [0.15, 0.85]], name="ν"),
            Potential(["P", "S"], [[0.7, 0.3], [0.2, 0.8]], name="μ"),
        ],
        [Utility("π", ["T", "P", "D"], [10, 6, 8, 4, 0, 2, 1, 10])],
        precedence=[("S", "T", ["P", "D"])],
        name="Medical diagnosis",
    )


@dataclass(frozen=True)
class Figure:
    """`note` explains a difference between the two, and is empty where there is none."""

    measured: Operations
    published: Operations
    note: str


@dataclass(frozen=True)
class PaperProblem:
    title: str
    meu: Value
    published_meu: float | None
    meu_note: str
    figures: Mapping[str, Figure]


@dataclass(frozen=True)
class Paper(Displayable):
    problems: Mapping[str, PaperProblem]


_PUBLISHED = {
    "diabetes": {
        "fusion": Operations(11, 28, 0, 4),
        "arc-reversal": Operations(17, 38, 12, 4),
        "rollback": Operations(17, 38, 12, 4),
    },
    "medical": {
        "fusion": Operations(9, 20, 0, 2),
        "arc-reversal": Operations(13, 26, 8, 2),
        "rollback": Operations(23, 42, 12, 2),
    },
}
_PUBLISHED_MEU = {"diabetes": 9.864}
_MEU_NOTES = {
    "diabetes": "The paper's Table 3 has two slips, 8.86554 for 8.85654 and 0.08646 for 0.08946; "
    "the first carries into its total.",
    "medical": "The paper gives no numbers for this problem, so these are our own; the counts do not depend on them.",
}
_DIFFERENCES = {
    ("diabetes", "arc-reversal"): "The paper gives the tree's count for both. The tree forms each of the four "
    "products P(D)P(B|D) twice, once for each state of G; arc reversal forms each once.",
    ("diabetes", "rollback"): "Summing P(B) afresh from the joint takes 6 additions. The paper's figure takes it "
    "from P(B,G) in 2, as --marginals nested does.",
    ("medical", "rollback"): "The paper's figure sums P(S) afresh from the joint in 6 additions, as --marginals "
    "joint does. Taking it from the marginal before, as its diabetes figure does, needs 2.",
}


def paper(options: Options) -> Paper:
    problems = {}
    for key, model in (("diabetes", diabetes()), ("medical", medical())):
        case = prepare(model, options)
        solutions = {method: methods.solve(case, method) for method in _PUBLISHED[key]}
        figures = {}
        for method, published in _PUBLISHED[key].items():
            measured = solutions[method].operations
            note = "" if measured == published else _DIFFERENCES.get((key, method), "This difference is unexplained.")
            figures[method] = Figure(measured, published, note)
        meu = solutions["fusion"].meu
        problems[key] = PaperProblem(model.name, meu, _PUBLISHED_MEU.get(key), _MEU_NOTES[key], figures)
    return Paper(problems)
