"""Fusion step by step, as in Figure 3 of Shenoy (1991): the valuation network after each deletion."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import groupby, islice, pairwise, product
from typing import NamedTuple

from vbsx.fusion.plan import Plan, Valuation, cost
from vbsx.models.errors import listing
from vbsx.models.problem import Problem
from vbsx.views.drawing import dot
from vbsx.views.drawing.dot import Graph
from vbsx.views.drawing.network import LAYOUT, PRECEDES, Symbols, add_valuation, join
from vbsx.views.terminal import plural

MOST_STEPS = 12
_MOST_VARIABLES, _MOST_VALUATIONS = 10, 16
_LONGEST_FORMULA = 240
_SIGNS = {"multiply": " ⊗ ", "add": " + ", "divide": " / "}
_NEW = {"color": dot.ACCENT, "penwidth": 2}
_GONE = {"color": "#9aa5b1", "fontcolor": dot.FAINT, "style": "dashed"}


class Panel(NamedTuple):
    title: str
    lines: Sequence[str]
    graph: Graph


def fusion_graph(plan: Plan) -> Graph:
    """The panels side by side."""
    found, notes = panels(plan)
    columns = 3
    graph = Graph({**LAYOUT, "pack": 16, "packmode": f"array_tlu{columns}"}, notes)
    for number, panel in enumerate(found):
        caption = dot.paragraphs(panel.lines, 48, heading=panel.title)
        frame = {"color": "#cbd2d9", "style": "rounded", "margin": 12, "labelloc": "t", "labeljust": "l"}
        graph.cluster(str(number), panel.graph, label=caption, sortv=number, **frame)
    return graph


def panels(plan: Plan) -> tuple[list[Panel], list[str]]:
    """The network at the start and after each step, and notes on them. Of a large one, only what a step touches."""
    problem = plan.problem
    results = [each for each in (plan.value, plan.mass) if each]
    last_use = {source: index for index, (_, work) in enumerate(plan.steps()) for v in work for source in v.inputs}
    last_use |= dict.fromkeys(results, len(plan.work))
    live = sorted((each for each in last_use if each.factor), key=lambda each: each.number)
    used = _variables(live)
    whole = len(used) <= _MOST_VARIABLES and len(live) <= _MOST_VALUATIONS
    names = _Names(problem)
    found = [Panel("At the start", [], _network(problem, "s", names, live))] if whole else []
    for index, (step, work) in enumerate(islice(plan.steps(), MOST_STEPS)):
        made = [each for each in work if last_use[each] > index]
        inputs = list(dict.fromkeys(source for each in work for source in each.inputs if source not in work))
        live = [each for each in (*live, *made) if last_use[each] > index]
        shown = live if whole else [*made, *inputs][:_MOST_VALUATIONS]
        lines = [f"{names[each]} = {_formula(each, names, {*inputs, *made}, problem)}" for each in made[:4]]
        lines += [f"and {plural(len(made) - 4, 'more valuation')}"] if len(made) > 4 else []
        lines.append(plural(cost(work).total, "operation"))
        graph = _network(problem, f"s{index}", names, shown, made, [each for each in shown if each not in live], step)
        if not whole and (len(shown) < len(made) + len(inputs) or len(_variables(inputs)) > _MOST_VARIABLES):
            size = f"{plural(len(inputs), 'valuation')} on {plural(len(_variables(inputs)), 'variable')}"
            lines.append(f"Only part is drawn: the step takes {size}.")
        title = dot.shortened(plan.step_name(step), 130)
        found.append(Panel(f"{index + 1}. {title[0].upper()}{title[1:]}", lines, graph))
    return found, [*_notes(plan, used, whole), *names.symbols.key]


class _Names(dict[Valuation, str]):
    """Each valuation's symbol, made up when it is first asked for."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.symbols = Symbols(each.name for each in (*problem.potentials, *problem.utilities))

    def __missing__(self, valuation: Valuation) -> str:
        factor, problem = valuation.factor, self.problem
        if factor is None:
            self[valuation] = self.symbols.fresh("τ")
            return self[valuation]
        name = factor.name
        if factor.head is not None and name == f"P({problem.names[factor.head]})" and problem.parents[factor.head]:
            name = f"{name[:-1]} | {', '.join(problem.named(problem.parents[factor.head]))})"
        self[valuation] = self.symbols.of(name, "π" if valuation.is_utility else "ρ")
        return self[valuation]


def _network(
    problem: Problem,
    prefix: str,
    names: Mapping[Valuation, str],
    valuations: Sequence[Valuation],
    new: Collection[Valuation] = (),
    gone: Collection[Valuation] = (),
    deleted: int = -1,
) -> Graph:
    graph = Graph(dict(LAYOUT))
    kept = sorted(_variables(valuations), key=lambda variable: (variable != deleted, variable))[:_MOST_VARIABLES]
    keys = {each: f"{prefix}v{each}" for each in sorted(kept, key=lambda variable: (problem.time[variable], variable))}
    for variable, key in keys.items():
        style = {
            **(dot.DECISION if variable in problem.decisions else dot.CHANCE),
            **(_GONE if variable == deleted else {}),
        }
        graph.node(key, dot.label(problem.names[variable]), **style)
    stages = [list(stage) for _, stage in groupby((v for v in keys if v != deleted), problem.time.__getitem__)]
    for earlier, later in pairwise(stages) if not gone else ():
        for first, second in product(earlier, later):
            graph.edge(keys[first], keys[second], **PRECEDES)
    for valuation in valuations:
        key, mark = f"{prefix}t{valuation.number}", _NEW if valuation in new else _GONE if valuation in gone else {}
        add_valuation(graph, key, names[valuation], is_utility=valuation.is_utility, **mark)
        join(graph, key, [each for variable, each in keys.items() if variable in valuation.variables], **mark)
    if not valuations:
        graph.node(f"{prefix}none", dot.label("no valuations"), shape="plaintext", style="")
    return graph


def _formula(result: Valuation, names: Mapping[Valuation, str], named: Collection[Valuation], problem: Problem) -> str:
    """In the paper's notation: ⊗ combines, and ↓ marginalises to the variables listed."""

    def written(valuation: Valuation, within: str, depth: int) -> str:
        if depth and valuation in named:
            return names[valuation]
        if depth > _MOST_VALUATIONS:
            return "…"
        kind = valuation.kind
        text = _SIGNS.get(kind, "").join(written(each, kind, depth + 1) for each in valuation.inputs)
        if valuation.over:
            kept = sorted(valuation.variables, key=lambda variable: (problem.time[variable], variable))
            text = f"({text})" if len(valuation.inputs) > 1 else text
            return f"{text}↓{{{', '.join(problem.named(kept))}}}" if kept else f"{text}↓∅"
        return f"({text})" if depth and (kind != within or kind == "divide") else text

    return dot.shortened(written(result, "", 0), _LONGEST_FORMULA)


def _notes(plan: Plan, used: Collection[int], whole: bool) -> list[str]:
    problem, steps = plan.problem, sum(1 for _ in plan.steps())
    best = "minimum" if problem.minimise else "maximum"
    notes = [
        f"⊗ combines valuations. ↓ marginalises to the variables listed: a sum over a chance variable, a {best} "
        "over a decision. What a step has made is outlined in orange."
    ]
    if not whole:
        notes.append(
            f"The network has {plural(len(used), 'variable')}, so each panel leaves out all that its step does not "
            "touch. What the step removes is dashed."
        )
    if steps > MOST_STEPS:
        notes.append(f"These are the first {MOST_STEPS} of {steps:,} steps; vbsx count --plan lists them all.")
    if pruned := [each for each, size in enumerate(problem.sizes) if size > 1 and each not in used]:
        notes.append(f"Left out, since the result does not depend on them: {_listing(problem, pruned)}.")
    if fixed := [each for each, size in enumerate(problem.sizes) if size == 1]:
        notes.append(f"Left out, since their states are known: {_listing(problem, fixed)}.")
    return notes


def _listing(problem: Problem, variables: Iterable[int]) -> str:
    return listing(dot.shortened(name, 60) for name in problem.named(variables))


def _variables(valuations: Iterable[Valuation]) -> set[int]:
    return {variable for valuation in valuations for variable in valuation.variables}
