import pytest

from tests.converters.formats.trees import FIXTURES, Reader, fixture, outline
from tests.random_trees import tree_value
from vbsx.models.binding import with_parameters

USED_CAR = (FIXTURES / "used-car.yaml").read_text()
BET = "type: chance\nwin:\n  p: .25\n  payoff: prize\nlose:\n  p: 3/4\n  payoff: 0\n"


@pytest.fixture
def reader(tmp_path):
    return Reader(tmp_path / "main.yaml")


def choice(*labels):
    return "type: decision\n" + "".join(f"{label}:\n  payoff: {rank}\n" for rank, label in enumerate(labels))


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("    ", "\t"),
        lambda text: text.replace("\n        ", "\n\t    "),
        lambda text: text.replace("    ", "\xa0\xa0").replace("type: ", "type:\xa0"),
        lambda text: text.replace("payoff: ", "payoff:").replace("p: ", "p:\t"),
        lambda text: text.replace("type:", "Type:").replace("cost:", "COST :").replace("variables:", "Variables:"),
        lambda text: "---\n## comment\n" + text + "\n...\n",
    ],
    ids=["tabs", "mixed tabs", "no-break spaces", "colons", "case", "markers"],
)
def test_ways_of_typing_change_nothing(reader, change):
    assert (outline(reader.tree(change(USED_CAR))), reader.notes) == (outline(fixture("used-car.yaml")), [])


def test_labels_stay_text(reader):
    labels = [
        "yes",
        "Yes",
        "no",
        "null",
        "~",
        "01",
        "1",
        "1.0",
        "2020-01-01",
        "Option #1",
        ">50%",
        "[a] b",
        "1:1",
        "Cost",
    ]
    assert [branch.name for branch in reader.tree(choice(*labels)).root.branches] == labels


@pytest.mark.parametrize(
    "variables", ["variables:\n  stake: 4\n  prize: 10 * stake", "variables: stake = 4; prize = 10 * stake"]
)
def test_variables_and_a_cost_at_the_root(reader, variables):
    assert reader.value(f"{variables}\ncost: stake\n{BET}") == 6


def test_aliases_merges_and_flow_style(reader):
    text = "type: decision\na: &bet {type: chance, w: {p: 1, payoff: 5}}\nb: *bet\nc:\n  <<: *bet\n  cost: -2\n"
    tree = reader.tree(text)
    assert (len(tree.nodes), tree_value(tree)) == (4, 7)


@pytest.mark.parametrize(
    ("extra", "key"),
    [("  cost: 9\n", "'cost'"), ("  p: 0.5\n", "'p'"), ("payoff: 9\n", "'payoff'"), ("  note: hi\n", "'note'")],
)
def test_what_does_not_count_is_reported(reader, extra, key):
    assert reader.value(choice("a", "b") + extra) == 1
    assert reader.notes[0].startswith(f"line 6: {key} is ignored")


def test_a_tree_named_in_another_is_read_from_the_same_folder(reader):
    (reader.path.parent / "bet.yaml").write_text(f"variables: main\ncost: fee\n{BET}")
    text = "variables:\n  prize: 40\n  fee: 1\n  x: dtree('bet')\ntype: decision\nplay:\n  payoff: x\n"
    assert (reader.value(text), "bet.yaml" in reader.notes[0]) == (9, True)
    assert "whole payoff" in reader.refusal(text.replace("payoff: x", "payoff: 2 * x"))
    assert "refers to itself" in reader.refusal(text.replace("'bet'", "'main'"))
    assert "save that beside it" in reader.refusal(text.replace("'bet'", f"'../{reader.path.parent.name}/bet'"))


def test_parameters_reach_other_trees_and_include_theirs(reader):
    for name, prize in (("one", 40), ("two", 80)):
        (reader.path.parent / f"{name}.yaml").write_text(f"variables:\n  fee: 9\n  prize: {prize}\ncost: fee\n{BET}")
    text = (
        "variables:\n  fee: 1\n  x: dtree('one')\n  z: dtree('two')\ntype: decision\na:\n  payoff: x\nb:\n  payoff: z\n"
    )
    tree = reader.tree(text)
    assert [each.name for each in tree.parameters] == ["fee", "prize", "prize (two)"]
    assert [tree_value(with_parameters(tree, given)) for given in ({"fee": 5}, {"prize": 400})] == [15, 99]


def test_documents_are_trees(reader):
    assert reader.value(choice("a") + "---\n" + choice("a", "b"), tree=2) == 1


def test_an_edited_label_is_not_restored(reader):
    tree = reader.tree('type: decision\n# branch: "p"\np_:\n  payoff: 1\n# branch: "cost"\nfee:\n  payoff: 2\n')
    assert [branch.name for branch in tree.root.branches] == ["p", "fee"]


def nested(levels):
    return "type: decision\na: " + "{type: decision, cost: -1, a: " * levels + "{payoff: 0}" + "}" * levels


def test_a_deep_tree_is_read(reader):
    assert reader.value(nested(899)) == 899


LAUGHS = "type: decision\nl0: &l0 {payoff: 1}\n" + "".join(
    f"l{i + 1}: &l{i + 1} {{type: decision, a: *l{i}, b: *l{i}}}\n" for i in range(60)
)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            USED_CAR.replace("1 - P(pass)\n", "0.1\n"),
            "line 36: at root > inspection: the branch probabilities sum to 0.9",
        ),
        (USED_CAR.replace("bargain: 60", "bargain: 6,0"), "line 9: at root > no inspection > buy: 'payoff' of branch"),
        (choice("a", "a"), "line 4: the key 'a' repeats that of line 2"),
        (choice("a") + "Type: chance", "'Type' is repeated"),
        (choice("a") + "b:\n", "line 4: the path has no end"),
        (choice("a") + "b:\n  type: chance\n", "line 4: at root > b: the path has no end"),
        (choice("a") + "b:\n  type: terminal\n", "no value for 'payoff'"),
        (choice("a") + "b:\n  c:\n    payoff: 1\n", "needs 'type: decision'"),
        (choice("a") + "b:\n  tree: other\n", "refers to another tree"),
        (choice("a") + " b: 1\n", "line 4, column 2: not valid YAML"),
        (choice("a") + "b: \x07\n", "line 4: not valid YAML"),
        (choice("a") + "b: [1]\n", "found a list"),
        (BET, "line 4: at root: 'payoff' of branch 'win': cannot evaluate 'prize': 'prize' is not defined"),
        (BET.replace("prize", "!!python/object/apply:os.getcwd x"), "'x' is not defined"),
        ("type: decision\na: &a\n  type: decision\n  b: *a\n", "refers to nothing"),
        (LAUGHS, "limit of 200,000"),
        (nested(5000), "limit of 900"),
    ],
    ids=lambda value: value[-30:],
)
def test_refusals(reader, text, cause):
    assert cause in reader.refusal(text)
