"""One table in each diagram format, typed from that format's rules, and what happens when it is given twice.

C has the parents A and B, of two states each, and P(C=y | A, B) is 0.1, 0.2, 0.6, 0.9 for aa, ab, ba, bb. A reader that
swapped the parents would still find a table of the right size.
"""

import pytest

from tests.converters.formats.diagrams import edited, read_noting, refusal, saved, write_noting
from tests.oracle import brute_force_meu
from vbsx.models import InfluenceDiagram, Utility

SLOWEST_FIRST = "0.1 0.9 0.2 0.8 0.6 0.4 0.9 0.1"
FASTEST_FIRST = "0.1 0.9 0.6 0.4 0.2 0.8 0.9 0.1"
PRIORS = {"A": "0.75 0.25", "B": "0.5 0.5"}


def each(pattern):
    return "".join(
        pattern.replace("@", name).replace("$", PRIORS.get(name, "")) for name in "ABC"[: 3 - ("$" in pattern)]
    )


def cells(numbers):
    listed = (f'<dependentParentIndex index="{i}">{x}</dependentParentIndex>' for i, x in enumerate(numbers.split()))
    return f"<CPT>{''.join(listed)}</CPT>"


def distribution(name, parents, numbers):
    return f'<conditionalDistribution><owner name="{name}"/>{parents}{cells(numbers)}</conditionalDistribution>'


# Each file as: all up to C's table, that table, and the rest.
FILES = {
    "hugin": (
        "net {}" + each('node @ { states = ("y" "n"); }') + each("potential (@) { data = ($); }"),
        "potential (C | A B) { data = (((0.1 0.9) (0.2 0.8)) ((0.6 0.4) (0.9 0.1))); }",
        "",
    ),
    "xmlbif": (
        "<BIF><NETWORK>"
        + each("<VARIABLE><NAME>@</NAME><OUTCOME>y</OUTCOME><OUTCOME>n</OUTCOME></VARIABLE>")
        + each("<DEFINITION><FOR>@</FOR><TABLE>$</TABLE></DEFINITION>"),
        f"<DEFINITION><FOR>C</FOR><GIVEN>A</GIVEN><GIVEN>B</GIVEN><TABLE>{SLOWEST_FIRST}</TABLE></DEFINITION>",
        "</NETWORK></BIF>",
    ),
    "unbbayes": (
        "<XMLBIF><network><variables>"
        + each('<variable type="DiscreteProbabilistic" name="@"><state name="y"/><state name="n"/></variable>')
        + '</variables><structure><edge child="C" parent="A"/><edge child="C" parent="B"/></structure>'
        + "<conditionalDistributionSet>"
        + "".join(distribution(name, "", numbers) for name, numbers in PRIORS.items()),
        distribution("C", '<parents><parent index="0" name="A"/><parent index="1" name="B"/></parents>', FASTEST_FIRST),
        "</conditionalDistributionSet></network></XMLBIF>",
    ),
    "xdsl": (
        "<smile><nodes>" + each('<cpt id="@"><state id="y"/><state id="n"/><probabilities>$</probabilities></cpt>'),
        '<cpt id="C"><state id="y"/><state id="n"/><parents>A B</parents>'
        f"<probabilities>{SLOWEST_FIRST}</probabilities></cpt>",
        "</nodes></smile>",
    ),
    "pgmx": (
        '<ProbModelXML><ProbNet type="BayesianNetwork"><Variables>'
        + each('<Variable name="@" role="chance"><States><State name="y"/><State name="n"/></States></Variable>')
        + "</Variables><Potentials>"
        + each('<Potential type="Table"><Variables><Variable name="@"/></Variables><Values>$</Values></Potential>'),
        '<Potential type="Table"><Variables><Variable name="C"/><Variable name="A"/><Variable name="B"/></Variables>'
        f"<Values>{FASTEST_FIRST}</Values></Potential>",
        "</Potentials></ProbNet></ProbModelXML>",
    ),
    "netica": (
        "bnet N {"
        + each("node @ { kind = NATURE; discrete = TRUE; states = (y, n); probs = ($); };").replace("5 0", "5, 0"),
        "node C { kind = NATURE; discrete = TRUE; states = (y, n); parents = (A, B);"
        f" probs = ({SLOWEST_FIRST.replace(' ', ', ')}); }};",
        "};",
    ),
    "elvira": (
        "bnet N {"
        + each("node @ { states = (y n); }")
        + "link A C; link B C;"
        + each("relation @ { values = table ($); }"),
        "relation C A B { values = table (0.1 0.2 0.6 0.9 0.9 0.8 0.4 0.1); }",
        "}",
    ),
    "bif": (
        "network n { }" + each("variable @ { type discrete [2] {y, n}; }") + each("probability (@) { table $; }"),
        "probability (C | A, B) { (y, y) 0.1, 0.9; (n, y) 0.6, 0.4; (y, n) 0.2, 0.8; (n, n) 0.9, 0.1; }",
        "",
    ),
}
UAI_TABLES = f"2 0.75 0.25 2 0.5 0.5 8 {SLOWEST_FIRST}"
ALL = {name: "".join(parts) for name, parts in FILES.items()} | {
    "bif table": FILES["bif"][0] + "probability (C | A, B) { table 0.1, 0.2, 0.6, 0.9, 0.9, 0.8, 0.4, 0.1; }",
    "uai": f"BAYES 3 2 2 2 3 1 0 1 1 3 0 1 2 {UAI_TABLES}",
    "uai tagged": f"LIMID 3 2 2 2 c c c 3 p 1 0 p 1 1 p 3 0 1 2 {UAI_TABLES}",
    "uai counted": f"LIMID 3 2 2 2 3 0 0 1 0 1 1 3 0 1 2 {UAI_TABLES}",
}


def chance_of_the_first_state(diagram, name):
    size = len(diagram.variables[name].states)
    mark = Utility("mark", [name], [1] + [0] * (size - 1))
    return float(brute_force_meu(InfluenceDiagram([*diagram.chances, mark])))


@pytest.mark.parametrize("name", ALL)
def test_parents_of_equal_size_are_not_swapped(tmp_path, name):
    diagram, _ = read_noting(saved(tmp_path / "model", ALL[name]))
    # 0.75 x 0.15 + 0.25 x 0.75; with the parents swapped, 0.4.
    assert chance_of_the_first_state(diagram, diagram.chances[-1].name) == pytest.approx(0.3)


@pytest.mark.parametrize("name", FILES)
def test_a_table_repeated_word_for_word_counts_once_and_any_other_is_refused(tmp_path, name):
    before, table, after = FILES[name]
    again = "\n" + table.replace(" 0.9", "  0.9")
    assert (
        read_noting(saved(tmp_path / "twice", before + table + again + after))[0]
        == read_noting(saved(tmp_path / "once", ALL[name]))[0]
    )
    assert "C" in str(refusal(saved(tmp_path / "unlike", before + table + edited(table, "0.1", "0.11") + after)))


@pytest.mark.parametrize(
    ("name", "part"),
    [
        ("hugin", 'node A { states = ("y" "n"); }'),
        ("elvira", "node A { states = (y n); }"),
        ("pgmx", '<Variable name="A" role="chance"><States><State name="y"/><State name="n"/></States></Variable>'),
        ("hugin", 'states = ("y" "n");'),
        ("hugin", "data = (0.5 0.5);"),
        ("xmlbif", "<VARIABLE><NAME>A</NAME><OUTCOME>y</OUTCOME><OUTCOME>n</OUTCOME></VARIABLE>"),
    ],
)
def test_a_declaration_repeated_word_for_word_counts_once(tmp_path, name, part):
    twice, _ = read_noting(saved(tmp_path / "twice", edited(ALL[name], part, part * 2)))
    assert twice == read_noting(saved(tmp_path / "once", ALL[name]))[0]


def test_so_does_a_tree_files_parameter(tmp_path, fixtures):
    text = (fixtures / "trees/screening.amua").read_text(encoding="utf-8")
    part = text[text.index("<Parameter>") : text.index("</Parameter>")] + "</Parameter>"
    twice, _ = read_noting(saved(tmp_path / "twice", edited(text, part, part * 2)))
    assert twice.parameters == read_noting(fixtures / "trees/screening.amua")[0].parameters != ()
    inline = "variables: a = 1; a = {}\ntype: decision\nGo:\n  payoff: a\n"
    assert read_noting(saved(tmp_path / "a.yaml", inline.format(1)))[0].nodes[0].branches[0].payoff == 1
    assert "more than once" in str(refusal(saved(tmp_path / "a.yaml", inline.format(2))))


def test_a_net_file_has_no_plus_sign_in_an_exponent(tmp_path):
    diagram = InfluenceDiagram([Utility("U", [], [1e16])])
    write_noting(diagram, path := tmp_path / "a.net")
    assert ("(1e16)" in path.read_text(), read_noting(path)[0]) == (True, diagram)
