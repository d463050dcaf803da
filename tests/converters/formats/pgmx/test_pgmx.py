from dataclasses import replace
from fractions import Fraction

import pytest
from lxml import etree

from tests.converters.formats.diagrams import edited, fixture, read_noting, refusal, saved, write_noting
from tests.converters.formats.test_damaged_files import assert_survives_mutations
from tests.oracle import brute_force_meu
from vbsx.models import Chance, Decision, InfluenceDiagram, Utility


def variable(name, role, states="", inner=""):
    listed = "".join(f'<State name="{state}"/>' for state in states.split())
    kind, listed = ("finiteStates", f"<States>{listed}</States>") if states else ("numeric", "")
    return f'<Variable name="{name}" type="{kind}" role="{role}">{inner}{listed}</Variable>\n'


def references(names):
    return "".join(f'<Variable name="{name}"/>' for name in names.split())


def potential(kind, names, values="", inner=""):
    values = values and f"<Values>{values}</Values>"
    return f'<Potential type="{kind}"><Variables>{references(names)}</Variables>{values}{inner}</Potential>\n'


def tree(names, top, *branches):
    listed = "".join(
        "<Branch><States>" + "".join(f'<State name="{each}"/>' for each in states.split()) + f"</States>{body}</Branch>"
        for states, body in branches
    )
    return potential("Tree/ADD", names, inner=f'<TopVariable name="{top}"/><Branches>{listed}</Branches>')


def gate(model, names, *tables):
    return potential("ICIModel", names, inner=f"<Model>{model}</Model><Subpotentials>{''.join(tables)}</Subpotentials>")


def network(variables, links, potentials, after=""):
    arcs = "".join(f'<Link directed="true">{references(link)}</Link>\n' for link in links)
    return (
        '<ProbModelXML formatVersion="1.0.0"><ProbNet type="InfluenceDiagram">\n'
        '<DecisionCriteria><Criterion name="money"/><Criterion name="joy"/></DecisionCriteria>\n'
        f"<Variables>{''.join(variables)}</Variables><Links>{arcs}</Links>"
        f"<Potentials>{''.join(potentials)}</Potentials></ProbNet>{after}</ProbModelXML>"
    )


def scales(money, joy, analysis="UNICRITERION"):
    listed = '<Scales><Scale Criterion="money" Value="{}"/><Scale Criterion="joy" Value="{}"/></Scales>'
    return (
        f"<InferenceOptions><MulticriteriaOptions><SelectedAnalysisType>{analysis}</SelectedAnalysisType>"
        f"<CostEffectiveness>{listed.format(7, 7)}</CostEffectiveness>"
        f"<Unicriterion>{listed.format(money, joy)}</Unicriterion></MulticriteriaOptions></InferenceOptions>"
    )


def read(folder, text):
    return read_noting(saved(folder / "a.pgmx", text))


def cells(node):
    return [float(cell) for cell in node.table.fractions()]


# Staying is worth 5. Going is worth 0.2 x 0 + 0.3 x 4 + 0.5 x 10 = 6.2 blind, and 7.5 with the sky in sight.
SKY, GO = variable("Sky", "chance", "rain cloud sun"), variable("Go", "decision", "no yes")
PRIOR, FUN = potential("Table", "Sky", "0.2 0.3 0.5"), potential("Table", "Fun Go Sky", "5 0 5 4 5 10")
PICNIC = network([SKY, GO, variable("Fun", "utility")], ["Sky Fun", "Go Fun"], [PRIOR, FUN])
FIVE = potential("Delta", "Fun", inner="<NumericValue>5</NumericValue>")
FUN_TREE = tree(
    "Fun Go Sky",
    "Sky",
    ("sun", tree("", "Go", ("no", "<Reference>home</Reference>"), ("yes", potential("Table", "Fun", "10")))),
    ("rain cloud", tree("", "Go", ("no", f"<Label>home</Label>{FIVE}"), ("yes", potential("Table", "Sky", "0 4 99")))),
)
LINK = '<Link directed="true"><Variable name="Go"/><Variable name="Fun"/>'


@pytest.mark.parametrize(
    ("old", "new", "meu"),
    [
        ("", "", "6.2"),
        ('"Table"', '"ProbTable"', "6.2"),
        ('type="finiteStates"', 'type="discretized"', "6.2"),
        (FUN, FUN.replace('"Table"', '"UnivariateDistr" distribution="exact"'), "6.2"),
        (FUN, FUN.replace("Table", "TableDelta"), "6.2"),
        (FUN, potential("Table", "Sky Go", "5 5 5 0 4 10", '<UtilityVariable name="Fun"/>'), "6.2"),
        (FUN, FUN_TREE, "6.2"),
        (FUN, FIVE, "5"),
        (PRIOR, potential("Uniform", "Sky"), "5"),
        (PRIOR, potential("Delta", "Sky", inner="<State>sun</State>"), "10"),
        (PRIOR, potential("Delta", "Sky", inner="<StateIndex>2</StateIndex>"), "10"),
        (LINK, LINK + potential("Table", "Go Fun", "1.0 1.0"), "6.2"),
    ],
)
def test_every_spelling_of_a_potential(tmp_path, old, new, meu):
    diagram, notes = read(tmp_path, edited(PICNIC, old, new))
    assert (brute_force_meu(diagram), notes) == (Fraction(meu), [])


def test_a_tree_fills_the_same_table(tmp_path):
    assert read(tmp_path, edited(PICNIC, FUN, FUN_TREE))[0] == read(tmp_path, PICNIC)[0]


@pytest.mark.parametrize(("kind", "recall"), [("InfluenceDiagram", "perfect"), ("LIMID", "limited")])
def test_links_say_what_is_seen_and_the_type_what_is_remembered(tmp_path, kind, recall):
    text = edited(PICNIC, "<Links>", "<Links>" + f"<Link>{references('Sky Go')}</Link>" * 2)
    diagram, _ = read(tmp_path, edited(text, "InfluenceDiagram", kind))
    assert (diagram.recall, brute_force_meu(diagram)) == (recall, Fraction("7.5"))


def test_a_link_that_the_numbers_ignore_stays(tmp_path):
    diagram, _ = read(tmp_path, edited(PICNIC, "<Links>", f"<Links><Link>{references('Go Sky')}</Link>"))
    assert (diagram.chances[0].parents, cells(diagram.chances[0])) == (("Go",), [0.2, 0.3, 0.5] * 2)


@pytest.mark.parametrize(
    ("model", "leak", "rows"),
    [
        # Given Go=yes, the draws (0.5, 0.3, 0.2) and (0.6, 0.4, 0) are both at most "cloud" with probability 0.8.
        ("OR / MAX", True, [0.6, 0.4, 0, 0.3, 0.5, 0.2]),
        ("GeneralizedMax", False, [1, 0, 0, 0.5, 0.3, 0.2]),
        # They are both at least "cloud" with probability 0.5 x 0.4.
        ("AND / MIN", True, [1, 0, 0, 0.8, 0.2, 0]),
    ],
)
def test_canonical_models(tmp_path, model, leak, rows):
    tables = [potential("Table", "Sky", "0.6 0.4 0")] * leak + [potential("Table", "Sky Go", "1 0 0 0.5 0.3 0.2")]
    diagram, notes = read(tmp_path, edited(PICNIC, PRIOR, gate(model, "Sky Go", *tables)))
    assert (cells(diagram.chances[0]), notes) == (rows, [])


def combined(after="", joyful=("Fun", "Mood", "Felt")):
    """All = Felt + Fare, where Felt = (Fun + Fun2) x Mood."""
    names = ["All", "Felt", "Both", "Fun", "Fun2", "Mood", "Fare"]
    joyful = [*joyful, "Fun2", "Both"] if joyful else []
    utilities = [variable(name, "utility", inner='<Criterion name="joy"/>' * (name in joyful)) for name in names]
    potentials = [
        potential("Sum", "All Felt Fare"),
        potential("Product", "Felt Both Mood"),
        potential("Sum", "Both Fun Fun2"),
        potential("Table", "Fun2", "1"),
        potential("Table", "Mood Sky", "1 1 2"),
        potential("Table", "Fare Go", "0 0.1"),
    ]
    return network([SKY, GO, *utilities], ["Felt All", "Fare All"], [PRIOR, FUN, *potentials], after)


@pytest.mark.parametrize(
    ("text", "meu", "note"),
    [
        # Going: Felt is 0.2 x 1 + 0.3 x 5 + 0.5 x 22 = 12.7 and Fare 0.1. Staying: Felt is 9.
        (combined(joyful=()), "12.8", None),
        (combined(scales(3, 1), joyful=()), "114.6", "already scaled"),
        (combined(scales(-1, 10)), "1269.9", "already scaled"),
        (combined(scales(-4000, 10)), "900", "already scaled"),
        (combined(), "12.8", None),
        (combined(scales(1, 1, "COST_EFFECTIVENESS")), "12.8", None),
    ],
    ids=range(6),
)
def test_sums_stay_apart_products_are_multiplied_out_and_criteria_scale_them(tmp_path, text, meu, note):
    diagram, notes = read(tmp_path, text)
    assert (brute_force_meu(diagram), [node.name for node in diagram.utilities]) == (Fraction(meu), ["Felt", "Fare"])
    assert [note in each for each in notes] == [True] * bool(note)


@pytest.mark.parametrize(
    ("old", "new", "meu", "note"),
    [
        (
            "</ProbNet>",
            '</ProbNet><Evidence><EvidenceCase><Finding variable="Sky" state="sun"/></EvidenceCase></Evidence>',
            "6.2",
            "evidence on 'Sky' is not applied",
        ),
        ("<States>", "<AlwaysObserved/><States>", "6.2", "AlwaysObserved"),
        (LINK, LINK + '<RevelationCondition><State name="no"/></RevelationCondition>', "6.2", "RevelationCondition"),
        ("1.0.0", "2.0.0", "6.2", "version 2.0.0"),
        (FUN, potential("Uniform", "Fun Go Sky"), "0", "taken as zero"),
        (FUN, "", "0", "taken as zero"),
        (PRIOR, potential("Table", "Sky"), "5", "taken as uniform"),
    ],
)
def test_what_is_assumed_or_left_out_is_said(tmp_path, old, new, meu, note):
    diagram, notes = read(tmp_path, edited(PICNIC, old, new))
    assert (brute_force_meu(diagram), [note in each for each in notes]) == (Fraction(meu), [True])


@pytest.mark.parametrize(
    ("old", "new", "cause", "node"),
    [
        ("InfluenceDiagram", "Dec_POMDP", "time slices", None),
        ("InfluenceDiagram", "POMDP", "time slices", None),
        ("InfluenceDiagram", "MarkovNetwork", "MarkovNetwork", None),
        ('name="Sky"', 'name="Sky" timeSlice="0"', "time slices", "Sky"),
        ("finiteStates", "numeric", "type numeric", "Sky"),
        ("</ProbNet>", f"</ProbNet><Policies>{potential('Uniform', 'Sky')}</Policies>", "imposed policy", "Sky"),
        (PRIOR, PRIOR + potential("Table", "Go", "1 0"), "imposed policy", "Go"),
        (LINK, LINK + potential("Table", "Go Fun", "1.0 0.0"), "link restriction", "Fun"),
        ('directed="true"', 'directed="false"', "undirected", "Fun"),
        ("<Links>", f"<Links><Link>{references('Fun Go')}</Link>", "utilities have no children", "Go"),
        ("<Links>", f"<Links><Link>{references('Sky Sky')}</Link>", "cycle", "Sky"),
        ("<Links>", f"<Links><Link>{references('Sky Moon')}</Link>", "'Moon' is not declared", None),
        (PRIOR, potential("Hazard (Weibull)", "Sky"), "Hazard (Weibull)", "Sky"),
        (PRIOR, PRIOR + potential("Uniform", "Sky"), "defined twice", "Sky"),
        (PRIOR, gate("Tuning", "Sky Go"), "'Tuning'", "Sky"),
        (PRIOR, gate("OR / MAX", "Sky Go", PRIOR), "one table for each parent", "Sky"),
        (PRIOR, potential("Delta", "Sky", inner="<State>snow</State>"), "one of the states", "Sky"),
        (FUN, FUN.replace('"Table"', '"UnivariateDistr" distribution="Normal"'), "(Normal)", "Fun"),
        (FUN, FUN.replace(" 10", ""), "wrong table size", "Fun"),
        (FUN, potential("Sum", "Fun Go Sky"), "needs utilities", "Fun"),
        (FUN, potential("Product", "Fun Go"), "its links come from", "Fun"),
        (FUN, FUN_TREE.replace('<State name="cloud"/>', ""), "one branch for each state", "Fun"),
        (FUN, FUN_TREE.replace("<Label>home", "<Label>away"), "refers to 'home'", "Fun"),
        (FUN, tree("Fun Go", "Go", ("no yes", "<Label>a</Label><Reference>a</Reference>")), "refers to itself", "Fun"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_refusal_names_cause_node_and_line(tmp_path, old, new, cause, node):
    error = refusal(saved(tmp_path / "a.pgmx", edited(PICNIC, old, new)))
    assert (cause in error.cause, error.node, bool(error.line)) == (True, node, True), error


def wide(states):
    names = [f"D{k}" for k in range(70)]
    variables = [SKY, *(variable(name, "decision", states) for name in names)]
    return network(variables, [f"{name} Sky" for name in names], [PRIOR])


def test_a_small_file_with_a_huge_table_is_refused(tmp_path):
    assert "limit" in refusal(saved(tmp_path / "a.pgmx", wide("a b"))).cause


def test_more_parents_than_numpy_has_axes(tmp_path):
    assert cells(read(tmp_path, wide("a"))[0].chances[0]) == [0.2, 0.3, 0.5]


def chain(kind, length):
    variables = [variable(f"U{k}", "utility") for k in range(length + 1)]
    return network(
        variables, [], [potential("Table", "U0", "7"), *(potential(kind, f"U{k + 1} U{k}") for k in range(length))]
    )


def test_long_chains_are_read_or_meet_a_stated_limit(tmp_path):
    assert brute_force_meu(read(tmp_path, chain("Sum", 2000))[0]) == 7
    assert brute_force_meu(read(tmp_path, chain("Product", 64))[0]) == 7
    assert "limit of 64" in refusal(saved(tmp_path / "a.pgmx", chain("Product", 2000))).cause


@pytest.mark.parametrize(
    ("comment", "description"),
    [
        ("<html>\n<body><p>Rain <i>or</i>\n shine</p><p>R&amp;D</p></body></html>", "Rain or shine R&D"),
        ("<<Double click to add/modify comment>>", ""),
        ("a < b", "a < b"),
    ],
)
def test_comments_become_plain_text(tmp_path, comment, description):
    diagram, _ = read(tmp_path, edited(PICNIC, "<States>", f"<Comment><![CDATA[{comment}]]></Comment><States>"))
    assert diagram.nodes[0].description == description


def test_mutations_of_every_kind_of_potential(tmp_path):
    noisy = gate("OR / MAX", "Sky Go", PRIOR, potential("Table", "Sky Go", "1 0 0 0.5 0.3 0.2"))
    path = saved(tmp_path / "a.pgmx", edited(edited(combined(scales(-1, 10)), FUN, FUN_TREE), PRIOR, noisy))
    assert_survives_mutations(path, path)


def written(diagram, folder):
    write_noting(diagram, folder / "a.pgmx")
    return etree.parse(folder / "a.pgmx").getroot()


def test_the_writer_keeps_to_the_rules_of_openmarkov(tmp_path):
    nodes = [
        Decision("D", ["a", "b"], description="<b>SymbolLT", position=(1.25, 2)),
        Chance("X [1]", ["x", "y", "z"], ["D"], [[1, 0, 0], [0.2, 0.3, 0.5]]),
        Utility("U", [], 3),
    ]
    root = written(InfluenceDiagram(nodes), tmp_path)
    chance, utility = root.iter("Potential")
    assert (chance.xpath("*/Variable/@name"), chance.findtext("Values")) == (["X (1)", "D"], "1 0 0 0.2 0.3 0.5")
    assert (utility.get("role"), [each.tag for each in utility]) == ("utility", ["UtilityVariable", "Values"])
    assert all(each.isdigit() for each in root.xpath("//Coordinates/@*"))
    assert "<b>" not in root.findtext(".//Comment")
    assert read_noting(tmp_path / "a.pgmx")[0].nodes[0].description == "<b>SymbolLT"


def test_the_writer_names_the_kind_of_network(tmp_path):
    oil = fixture("oil")
    diagrams = [oil, replace(oil, recall="limited"), InfluenceDiagram([Chance("A", ["x"], [], [1])])]
    assert [written(each, tmp_path)[0].get("type") for each in diagrams] == [
        "InfluenceDiagram",
        "LIMID",
        "BayesianNetwork",
    ]
