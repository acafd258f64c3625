import gzip
import warnings
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyceul import FileFormatError, PyceulWarning
from pyceul.io import read_triangle_systems
from pyceul.threebody import TriangleSystem, triangle_survey

CLEAN = "name,m1,m2,m3,e\nCafé,1,0.001,0,0.05\nBig one,1250.5,12.5,1e-3,0.3\n"
EXPECTED = [
    TriangleSystem("Café", (1, 0.001, 0), 0.05),
    TriangleSystem("Big one", (1250.5, 12.5, 1e-3), 0.3),
]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
ARCHIVE = """# COLUMN pl_name:        Planet Name
#
pl_name,pl_bmasse,pl_bmasselim,pl_bmassj,pl_bmassprov,pl_orbeccen,pl_orbeccenlim,st_mass
A b,317.8284,0,1.0,Mass,0.05,0,1.00
A c,,,2.0,Msini,0.10,1,0.50
A d,10.0,1,,Mass,,,0.50
A e,,,,,0.1,0,
"""


def read(content, **options):
    Path("table").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_triangle_systems("table", **options)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.rstrip(),
        *(
            CLEAN.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        gzip.compress(CLEAN.encode(), mtime=0),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\n\n,,,,\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", "   ").replace("Big one", '"Big one"'),
        CLEAN.replace("name,m1,m2,m3,e", '"Name",Mass_1 (kg),MASS 2 [kg],M3,Eccentricity'),
        CLEAN.replace("1e-3", "1.0D-03").replace("0.05", ".05"),
        CLEAN.replace("1e-3", "1e\u22123"),
        CLEAN.replace("1250.5", '"1,250.5"'),
        CLEAN.replace("\nBig", "\n# a comment, with a comma\nname,m1,m2,m3,e\nBig"),
        "# " + CLEAN,
        f"```csv\n{CLEAN}```\n",
        CLEAN.replace(",e\n", ",e\n,kg,kg,(kg),-\n"),
        CLEAN.replace("0.05", "\uff10.\uff10\uff15"),
        "My systems, 2026\n\n" + CLEAN,
        EUROPEAN,
        "sep=;\n" + EUROPEAN.replace("1250", "1.250"),
    ],
    ids=lambda content: repr(content)[:30],
)
def test_a_table_reads_the_same_however_it_was_saved(content):
    assert read(content) == EXPECTED


def test_a_code_page_is_assumed_aloud_or_given():
    with pytest.warns(PyceulWarning, match="cp1252"):
        assert read(CLEAN.encode("cp1252")) == EXPECTED
    assert read("name,mu,e\nЮл,0.01,0\n".encode("cp1251"), encoding="cp1251")[0].name == "Юл"


def test_optional_columns():
    assert read("e,m2,m1\n0.1,2,3\n") == [TriangleSystem("line 2", (3, 2, 0), 0.1)]
    assert read("name,mu,e\n#1,0.25,0\n") == [TriangleSystem("#1", (0.75, 0.25, 0), 0)]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("A,1,0.1,,0.1", "line 2: no value for m3"),
        ("A,1,0.1,0,NaN", "line 2: no value for e"),
        (
            "A,x,,,",
            "line 2: m1 is 'x', not a number; no value for m2; no value for m3; no value for e",
        ),
        ("A,1,0.1,0", "line 2: no value for e"),
        ("A,1,heavy,0,<0.1", "line 2: m2 is 'heavy', not a number; e is '<0.1', not a number"),
        ("A,1e999,1_0,0,0", "line 2: m1 is '1e999', not a number; m2 is '1_0', not a number"),
        ("A, the first,1,0.1,0,0.1", "line 2: 6 fields under 5 headings"),
    ],
)
def test_a_row_that_lacks_a_value_gets_a_reason(row, reason):
    first, second = read(f"name,m1,m2,m3,e\n{row}\nB,1,0.1,0,0.1\n")
    assert first.reason == reason
    assert None in (first.masses, first.e)
    assert second.reason is None


def test_the_archives_units_limits_and_blanks():
    jupiter, minimum, no_e, nothing = read(ARCHIVE)
    assert jupiter.masses == pytest.approx((1, 1 / 1047.5655, 0), rel=1e-6, abs=0)
    assert minimum.masses == pytest.approx((0.5, 2 / 1047.5655, 0), rel=1e-6, abs=0)
    assert (minimum.mass_limit, minimum.e_limit, no_e.mass_limit) == ("lower", "upper", "upper")
    assert no_e.reason == "line 6: no value for the eccentricity (pl_orbeccen)"
    assert "star's mass" in nothing.reason
    assert "planet's mass" in nothing.reason


def test_the_archive_as_downloaded(archive_table):
    rows = {row.system.name: row for row in triangle_survey(read_triangle_systems(archive_table))}
    assert len(rows) == 42
    assert [name for name, row in rows.items() if row.stability is None] == [
        "HR 8799 b",
        "HR 8799 d",
    ]
    assert [
        n for n, row in rows.items() if row.stability is not None and not row.stability.stable
    ] == ["HD 80606 b"]
    assert rows["47 UMa b"].beta == pytest.approx(27 * 2.53 / 1047.57 / 1.06, rel=1e-2, abs=0)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no table"),
        ("m1,m2,e\n", "no rows"),
        ("1,0.001,0,0.1\n", "no header.*m1, m2 and e"),
        ("name,m1,m2\nA,1,2\n", "no header"),
        ("<?xml version='1.0'?><VOTABLE>", "XML or HTML"),
        (b"PK\x03\x04rest", "spreadsheet"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r", "not a text file"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "damaged gzip"),
        (CLEAN.encode("utf-16")[:-1], "cut short"),
        (CLEAN[:-12], "cut short: line 3"),
        ("m1,m2,e,ecc\n1,2,0,0\n", "'e' and 'ecc' mean the same"),
        ("m1 (Msun),m2 (Mjup),e\n1,2,0\n", "different units"),
        ("m1,m2,e\nMsun,Mjup,\n1,2,0\n", "different units"),
        ("m1;m2;e\n1,250;2;0\n", "line 2 has '1,250'"),
        ("m1;m2;e\n1;0.5;0,1\n", "one decimal mark"),
        ('name,m1,m2,e\n"A,1,2,0\nB,1,2,0\nC,1,2,0\n', "line 2.*quotation mark"),
    ],
    ids=lambda content: repr(content)[:30],
)
def test_a_bad_file_is_refused_with_its_cause(content, message):
    with pytest.raises(FileFormatError, match=message):
        read(content)


@settings(max_examples=300)
@given(
    st.sampled_from([CLEAN, EUROPEAN, ARCHIVE]),
    st.integers(0, 300),
    st.integers(0, 9),
    st.binary(max_size=3),
)
def test_a_mutated_file_gives_rows_or_a_clear_error(text, start, length, patch):
    data = bytearray(text.encode())
    data[start % len(data) : start % len(data) + length] = patch
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PyceulWarning)
        try:
            systems = read(bytes(data))
        except FileFormatError:
            return
    assert all(bool(s.reason) == (None in (s.masses, s.e)) for s in systems)
