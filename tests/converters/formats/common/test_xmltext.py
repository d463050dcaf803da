import pytest

from converters.formats.common import xmltext
from vbsx.models import InputError


def test_lookups_ignore_case_and_namespace_and_keep_lines():
    root = xmltext.parse('<?xml version="1.0"\n?><!- one\ntwo-><A xmlns:n="urn:n">\n<n:B n:Key="v"> text </n:B></A>')
    found = xmltext.child(root, "b")
    assert (xmltext.text(root, "B"), xmltext.attribute(found, "KEY"), xmltext.line(found)) == ("text", "v", 4)


def test_markup_inside_cdata_is_text():
    assert xmltext.text(xmltext.parse("<a><![CDATA[<!- x -> <!ENTITY y>]]></a>")) == "<!- x -> <!ENTITY y>"


def test_a_text_may_pass_the_ten_megabytes_that_libxml2_allows_by_default():
    assert len(xmltext.text(xmltext.parse(f"<a>{'1' * 11_000_000}</a>"))) == 11_000_000


def test_a_dtd_beside_the_file_is_not_loaded(tmp_path):
    dtd = tmp_path / "a.dtd"
    dtd.write_text('<!ENTITY word "loaded">')
    with pytest.raises(InputError, match="word"):
        xmltext.parse(f'<!DOCTYPE a SYSTEM "{dtd}"><a>&word;</a>')


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('<!DOCTYPE a [\n<!ENTITY b "c">]><a>&b;</a>', "line 2: the file declares XML entities"),
        ("<a>\n<b></a>", r"line 2, column \d+: not well-formed XML"),
        ("<a><!-- never closed</a>", "not well-formed XML"),
        ("<a>" * 300 + "</a>" * 300, "limit of 256"),
        ("<a>" * 9000 + "</a>" * 9000, "limit of 256"),
    ],
    ids=["entity", "unclosed tag", "unclosed comment", "deep", "deeper"],
)
def test_refusals(text, said):
    with pytest.raises(InputError, match=said):
        xmltext.parse(text)


def test_written_text_stays_text():
    root = xmltext.parse(xmltext.serialise(xmltext.add(None, "a", "<b>&\0]]>", name='"\x01<')))
    assert (xmltext.text(root), xmltext.attribute(root, "name")) == ("<b>&\ufffd]]>", '"\ufffd<')
