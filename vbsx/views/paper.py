"""The paper's figures, as text and as JSON."""

from comparators.paper import Paper
from vbsx.views.records import Record, number_record
from vbsx.views.terminal import exact_number, lines, number, paragraph, table


def paper_text(paper: Paper) -> str:
    parts = ["Shenoy (1991), A Fusion Algorithm for Solving Bayesian Decision Problems"]
    parts.append("Counts are additions/multiplications/divisions/comparisons = total.")
    for problem in paper.problems.values():
        rows = [["MEU", exact_number(problem.meu), number(problem.published_meu) if problem.published_meu else "none"]]
        rows += [[method, str(figure.measured), str(figure.published)] for method, figure in problem.figures.items()]
        parts += [
            "",
            *table((problem.title, "measured", "published"), rows),
            "",
            *paragraph(f"MEU: {problem.meu_note}"),
        ]
        for method, figure in problem.figures.items():
            parts += paragraph(f"{method}: {figure.note}") if figure.note else []
    return lines(parts)


def paper_record(paper: Paper) -> Record:
    return {
        key: {
            "meu": {
                **number_record("measured", problem.meu),
                "published": problem.published_meu,
                "note": problem.meu_note,
            },
            **{
                method: {"measured": each.measured.as_dict(), "published": each.published.as_dict(), "note": each.note}
                for method, each in problem.figures.items()
            },
        }
        for key, problem in paper.problems.items()
    }
