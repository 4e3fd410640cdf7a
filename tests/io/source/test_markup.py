"""XML cannot get round the limit on unpacked size, in a network or in any part of a workbook."""

import io
import zipfile
import zlib

import openpyxl
import pytest

from mdbkit import InputError
from mdbkit.cli.main import main
from mdbkit.io.source import limits

GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph edgedefault="directed">
<edge source="USE" target="x"/></graph></graphml>"""
GEXF = """<gexf xmlns="http://www.gexf.net/1.2draft"><graph defaultedgetype="directed">
<edges><edge source="USE" target="x"/></edges></graph></gexf>"""
GROWING = {
    "nested": (f'<!ENTITY b "{"b" * 99}"><!ENTITY a "{"&b;" * 99}">', "&a;" * 99),
    "nested in disguise": (f'<!ENTITY b "{"b" * 99}"><!ENTITY a "{"&#38;b;" * 99}">', "&a;" * 99),
    "repeated": (f'<!ENTITY a "{"a" * 1000}">', "&a;" * 1000),
    "a default": (
        f'<!ATTLIST edge note CDATA "{"a" * 1000}">',
        'a" target="x"/><edge source="' * 999,
    ),
}
"""Declarations, and the use of them that expands to about 1 MB."""


@pytest.fixture
def low_limit(monkeypatch):
    monkeypatch.setattr(limits, "FREE_EXPANSION_BYTES", 500_000)
    monkeypatch.setattr(limits, "MAX_EXPANSION", 2)


def workbook(change=lambda name, part: part, method=zipfile.ZIP_DEFLATED):
    book, plain, changed = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in (["user", "item"], ["USE", "x"]):
        book.active.append(row)
    book.save(plain)
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(changed, "w", method) as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name).decode()))
    return changed.getvalue()


@pytest.mark.parametrize("kind", GROWING)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("network", [GRAPHML, GEXF], ids=["GraphML", "GEXF"])
def test_a_network_that_would_expand_too_far_is_refused(read, low_limit, network, encoding, kind):
    declarations, use = GROWING[kind]
    text = f"<!DOCTYPE g [{declarations}]>{network.replace('USE', use)}"
    with pytest.raises(InputError, match="beyond the limit on unpacked size"):
        read(text.encode(encoding))


def test_a_plain_entity_is_read_and_an_outside_one_is_not(read, tmp_path):
    text = GRAPHML.replace("USE", "&me;&amp;")
    assert read(f'<!DOCTYPE g [<!ENTITY me "R&amp;D">]>{text}').labels[0] == ["R&D&"]
    (other := tmp_path / "other.txt").write_text("a")
    with pytest.raises(InputError, match="cannot read it"):
        read(f'<!DOCTYPE g [<!ENTITY me SYSTEM "{other.as_uri()}">]>{text}')


@pytest.mark.parametrize("part", ["sheet1.xml", "styles.xml", "[Content_Types].xml"])
def test_every_part_of_a_workbook_is_checked(read, tmp_path, capsys, low_limit, part):
    declarations, use = GROWING["repeated"]
    assert read(workbook()).edge_count == 1

    def change(name, text):
        grown = f"<!DOCTYPE g [{declarations}]>{text.replace('>', f'>{use}', 1)}"
        return grown if name.endswith(part) else text

    with pytest.raises(InputError, match="beyond the limit on unpacked size"):
        read(workbook(change), "book.xlsx")
    assert main(["dropna", str(tmp_path / "book.xlsx")]) == 2
    assert "beyond the limit" in capsys.readouterr().err


def test_the_parts_of_a_workbook_share_one_limit(read, low_limit):
    start = f'<!DOCTYPE g [<!ENTITY a "{"a" * 1000}">]>'
    with pytest.raises(InputError, match="beyond the limit on unpacked size"):
        read(workbook(lambda name, text: start + text.replace(">", ">" + "&a;" * 200, 1)))


def test_a_part_cannot_understate_its_size(read):
    with zipfile.ZipFile(file := io.BytesIO(workbook()), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("extra.xml", b"a" * 10**6)
        item = archive.getinfo("extra.xml")
        item.file_size, item.CRC = 1, zlib.crc32(b"a")
    with pytest.raises(InputError, match="damaged"):
        read(file.getvalue())


def test_a_workbook_is_unpacked_only_by_a_method_that_can_be_limited(read):
    with pytest.raises(InputError, match="unusual method"):
        read(workbook(method=zipfile.ZIP_BZIP2))


def test_a_long_tag_or_namespace_is_refused_but_long_text_is_not(read):
    filler = "a" * (limits.MAX_TAG_BYTES + 600_000)
    assert read(GRAPHML.replace("</graph>", f"<desc>{filler}</desc></graph>")).edge_count == 1
    with pytest.raises(InputError, match="tag or comment longer"):
        read(GRAPHML.replace("USE", filler))
    with pytest.raises(InputError, match="namespace longer"):
        read(GRAPHML.replace("<edge", f'<edge xmlns:a="{filler[:2000]}"'))
