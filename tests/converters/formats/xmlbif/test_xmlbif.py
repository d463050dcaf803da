import pytest

from tests.converters.formats.diagrams import edited, read_noting, refusal, saved
from tests.oracle import brute_force_meu
from vbsx.models import Chance

BET = """<BIF VERSION="0.3"><NETWORK><NAME>bet</NAME>
<VARIABLE TYPE="nature"><NAME>Coin</NAME><OUTCOME>heads</OUTCOME><OUTCOME>tails</OUTCOME>
  <PROPERTY>description = A bent one</PROPERTY><PROPERTY>position = (10, 20.5)</PROPERTY></VARIABLE>
<VARIABLE TYPE="decision"><NAME>Call</NAME><OUTCOME>heads</OUTCOME><OUTCOME>tails</OUTCOME></VARIABLE>
<VARIABLE TYPE="utility"><NAME>Gain</NAME><OUTCOME>0</OUTCOME></VARIABLE>
<DEFINITION><FOR>Coin</FOR><TABLE>0.6 0.4</TABLE></DEFINITION>
<DEFINITION><FOR>Gain</FOR><GIVEN>Coin</GIVEN><GIVEN>Call</GIVEN><TABLE>10 -5 -10 5</TABLE></DEFINITION>
</NETWORK></BIF>"""

UNBBAYES = """<u:XMLBIF version="0.6" xmlns:u="urn:example"><u:header><u:name>bet</u:name></u:header><u:network>
<u:variables>
<u:variable type="DiscreteProbabilistic" name="Coin" xPos="1" yPos="2"><u:description>The coin</u:description>
  <u:state name="heads"/><u:state name="tails"/></u:variable>
<u:variable type="Decision" name="Call"><u:state name="heads"/><u:state name="tails"/></u:variable>
<u:variable type="Utility" name="Gain"><u:state name="Utility"/></u:variable>
</u:variables>
<u:structure><u:edge child="Gain" parent="Call"/><u:edge child="Gain" parent="Coin"/></u:structure>
<u:conditionalDistributionSet>
<u:conditionalDistribution><u:owner name="Coin"/><u:CPT><u:dependentParentIndex index="1">0.4</u:dependentParentIndex>
  <u:dependentParentIndex index="0">0.6</u:dependentParentIndex></u:CPT></u:conditionalDistribution>
<u:conditionalDistribution><u:owner name="Gain"/>
  <u:parents><u:parent index="1" name="Coin"/><u:parent index="0" name="Call"/></u:parents><u:CPT>
  <u:dependentParentIndex index="0">10</u:dependentParentIndex>
  <u:dependentParentIndex index="1">-5</u:dependentParentIndex>
  <u:dependentParentIndex index="2">-10</u:dependentParentIndex>
  <u:dependentParentIndex index="3">5</u:dependentParentIndex>
</u:CPT></u:conditionalDistribution>
</u:conditionalDistributionSet></u:network></u:XMLBIF>"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.xml"


def test_reads_everything_that_a_file_says(path):
    diagram, notes = read_noting(saved(path, BET))
    coin = Chance("Coin", ["heads", "tails"], [], [0.6, 0.4], description="A bent one", position=(10, 20.5))
    assert (diagram.name, diagram.nodes[0], brute_force_meu(diagram), notes) == ("bet", coin, 2, [])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('VERSION="0.3"', 'VERSION="0.3" xmlns="urn:example"'),
        ("<BIF", '\n <?xml version="1.0"?><!DOCTYPE BIF [ <!ELEMENT BIF (NETWORK)*> ]><BIF'),
        (' TYPE="nature"', ""),
        ('TYPE="decision"', 'type="Decision"'),
        ("<OUTCOME>0</OUTCOME>", ""),
        ("<OUTCOME>heads</OUTCOME>", "<OUTCOMES> heads\n</OUTCOMES>"),
        ("<OUTCOME>heads", "<!- not XML, but aGrUM wrote it-><OUTCOME>heads"),
        ("description = A bent one", "A bent one"),
        ("<TABLE>0.6 0.4</TABLE>", "<table>\n6e-1 <!-- heads -- or so -->\n<![CDATA[.4]]> </table>"),
        ("</NETWORK>", "<DEFINITION><FOR>Call</FOR><TABLE/></DEFINITION></NETWORK>"),
    ],
)
def test_other_spellings_give_the_same_diagram(path, old, new):
    assert read_noting(saved(path, edited(BET, old, new))) == read_noting(saved(path, BET))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("</NETWORK>", "the end</NETWORK>", "the text 'the end' is in no element, and was ignored"),
        ("0.6 0.4", "0 0", "line 6, node 'Coin': row 1 is all zeros"),
        ("<TABLE>10 -5 -10 5</TABLE>", "", "line 7, node 'Gain': has no table"),
        ("<NAME>Coin</NAME>", "<NAME>Coin</NAME><OBS>heads</OBS>", "line 2, node 'Coin': its <OBS>"),
        ("</NETWORK>", "<DEFINITION><FOR>Call</FOR><TABLE>1 0</TABLE></DEFINITION></NETWORK>", "table was ignored"),
    ],
)
def test_repairs_are_reported_with_their_line(path, old, new, said):
    _, (note,) = read_noting(saved(path, edited(BET, old, new)))
    assert said in note


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("</FOR>", "", "not well-formed XML"),
        ('"nature"', '"continuous"', "line 2, node 'Coin': has the type 'continuous'"),
        ("<NAME>Call</NAME>", "", "line 4: a <VARIABLE> has no <NAME>"),
        ("<FOR>Coin</FOR>", "", "line 6: a <DEFINITION> has no <FOR>"),
        ("<FOR>Coin", "<FOR>Dice", "line 6, node 'Dice': has a table or parents, but is not declared"),
        ("<GIVEN>Coin", "<GIVEN>Dice", "line 7, node 'Gain': refers to 'Dice'"),
        ("<GIVEN>Coin</GIVEN>", "Coin", "the text 'Coin' is in no element"),
        ("<GIVEN>Coin</GIVEN>", "<PARENT>Coin</PARENT>", "<PARENT> has no place in the <DEFINITION>"),
        ("</NETWORK>", "<PROBABILITY/></NETWORK>", "XMLBIF 0.2"),
        ("</NETWORK>", "</NETWORK><NETWORK/>", "<NETWORK> appears more than once"),
        ("0.6 0.4", "0,6 0,4", "line 6, node 'Coin': '0,6' has a decimal comma"),
        ("-10 5", "-10", "line 7, node 'Gain': wrong table size"),
        (BET, "<BIF/>", "needs a <NETWORK>"),
    ],
)
def test_refusals_name_the_place_and_the_cause(path, old, new, said):
    assert said in str(refusal(saved(path, edited(BET, old, new))))


def test_unbbayes_parents_and_cells_go_by_their_index(path):
    diagram, notes = read_noting(saved(path, UNBBAYES))
    coin = Chance("Coin", ["heads", "tails"], [], [0.6, 0.4], label="The coin", position=(1, 2))
    assert (diagram.name, diagram.nodes[0], brute_force_meu(diagram), notes) == ("bet", coin, 2, [])


def test_unbbayes_arcs_say_what_a_decision_sees(path):
    text = edited(UNBBAYES, "<u:structure>", '<u:structure><u:edge child="Call" parent="Coin"/>')
    assert brute_force_meu(read_noting(saved(path, text))[0]) == 8


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("DiscreteProbabilistic", "ContinuousProbabilistic", "node 'Coin': is of the type ContinuousProbabilistic"),
        ('<u:edge child="Gain" parent="Call"/>', "", "its table and its arcs disagree about 'Call'"),
        ('index="3"', 'index="2"', "has the index 3"),
        (UNBBAYES, '<XMLBIF version="0.5"/>', "version 0.5"),
    ],
)
def test_unbbayes_refusals(path, old, new, said):
    assert said in str(refusal(saved(path, edited(UNBBAYES, old, new))))
