"""Files of orbits: what they give, however they were saved, and when they are refused."""

import csv
import gzip
import io
import json
import pickle
import random
import re
import warnings

import numpy as np
import orbit_samples as samples
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from orbit_samples import BODIES, EPOCH, FORMATS, GAUSS, KM, STATES, horizons, misfit, saved, table

from pyceul import FileFormatError, PyceulWarning
from pyceul.io import _text, read_orbits
from pyceul.io._orbits._minor_planet_center import unpacked

STATE_HEADER = "name,x,y,z,vx,vy,vz"
MUTATIONS = 80
EARTH_GM = 398600.4355 * 86400**2 / KM**3


def read(content, **options):
    return read_orbits(saved(content), **options)


def resaved(text, delimiter=",", mark="."):
    """Return a text as a spreadsheet saves it: split at commas, padded, and quoted where needed."""
    rows = list(csv.reader(io.StringIO(text)))
    width, output = max(map(len, rows)), io.StringIO()
    for row in rows:
        cells = [re.sub(r"^\s*(-?\d*)\.(\d+([eE].\d+)?)$", rf"\1{mark}\2", cell) for cell in row]
        csv.writer(output, delimiter=delimiter).writerow(cells + [""] * (width - len(row)))
    return output.getvalue()


SAVINGS = {
    "clean": lambda text: text,
    "mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "old Mac": lambda text: text.replace("\n", "\r"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "stripped": lambda text: text.strip(),
    "trimmed": lambda text: "\n".join(line.strip() for line in text.split("\n")),
    "single blanks": lambda text: re.sub(" +", " ", text),
    "blank rows": lambda text: text.replace("\n", "\n\n"),
    "title": lambda text: "My orbits, 2026\n\n" + text,
    "lower case": str.lower,
    "upper case": str.upper,
    "Fortran": lambda text: re.sub(r"(?<=\d)[eE](?=[+-]\d)", "D", text),
    "spreadsheet": resaved,
    "tabs": lambda text: resaved(text, "\t"),
    "decimal commas": lambda text: resaved(text, ";", ","),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("kind", FORMATS)
def test_each_format_however_it_was_saved(kind, saving):
    text, states = FORMATS[kind]
    orbits = read(SAVINGS[saving](text))
    assert misfit(orbits.states, states) < 2e-14
    is_horizons = "$$SOE" in text
    assert_array_equal(orbits.epochs, EPOCH + is_horizons * np.arange(1, 4))
    assert (orbits.centre, orbits.plane) == ("Sun", "ecliptic")
    assert orbits.time_scale == ("TDB" if is_horizons or kind == "database" else "TT")
    assert orbits.gm == pytest.approx(GAUSS, rel=1e-11, abs=0)
    assert [name.lower() for name in orbits.names] == [name.lower() for name in read(text).names]


def test_names():
    for kind in ("MPCORB", "database", "plain states"):
        assert read(FORMATS[kind][0]).names == list(BODIES)
    assert read(samples.COMETS).names == ["C/2020 A1 (Parabola)", "2I/Hyperbola", "12P-B/Ellipse"]
    short = "".join(line[:103] + "\n" for line in samples.MPCORB.splitlines())
    assert read(short).names == ["(1)", "(2)", "2004 XA192"]
    with pytest.warns(PyceulWarning, match="cp1252"):
        assert (
            read(samples.MPCORB.replace("Alpha", "Alphé").encode("cp1252")).names[0] == "(1) Alphé"
        )


def test_the_mpcs_own_examples_of_packed_designations():
    packed = ["A0345", "a0017", "~0000", "~AZaz", "J95X00A", "K07Tf8A", "PLS2040", "T1S3138"]
    expected = "(100345),(360017),(620000),(3140113),1995 XA,2007 TA418,2040 P-L,3138 T-1"
    assert list(map(unpacked, packed)) == expected.split(",")


def test_blocks_read_at_once_agree_with_those_read_by_line(monkeypatch):
    text = "MINOR PLANET CENTER\n\nDes'n  H  G  Epoch\n" + "-" * 160 + "\n" + samples.MPCORB * 9
    whole = read(text)
    monkeypatch.setattr(_text, "_BLOCK", 700)
    parts = read(text)
    assert parts.names == whole.names == list(BODIES) * 9
    assert_array_equal(parts.states, whole.states)
    for old, new in (("162.5", "1 2.5"), ("K205V 162", "K202V 162"), (" 2.75", "-2.75")):
        before, _, after = text.rpartition(old)
        with pytest.raises(FileFormatError, match="line 29: "):
            read(before + new + after + samples.MPCORB * 3)


@pytest.mark.parametrize(("units", "time"), [("KM-S", 86400), ("KM-D", 1)])
@pytest.mark.parametrize("as_csv", [False, True])
def test_horizons_in_kilometres(units, time, as_csv):
    records = STATES * KM / np.repeat([1, time], 3)
    assert (
        misfit(read(horizons(records=records, units=units, as_csv=as_csv)).states, STATES) < 2e-15
    )
    further = f"Keplerian GM    : {GAUSS * KM**3 / time**2:.16E} km^3/{units[-1].lower()}^2\n"
    orbits = read(samples.horizons_elements(length=KM, units=units, as_csv=as_csv, further=further))
    assert misfit(orbits.states, STATES) < 2e-14
    assert orbits.gm == pytest.approx(GAUSS, rel=1e-15, abs=0)


@pytest.mark.parametrize(
    ("further", "plane"),
    [
        ("Reference frame : ICRF\n", "equator"),
        (
            "Reference frame : ICRF/J2000.0\nCoordinate systm: Ecliptic and Mean Equinox\n",
            "ecliptic",
        ),
        ("Reference frame : ICRF/J2000.0\nCoordinate systm: Earth Mean Equator\n", "equator"),
        ("Reference frame : ICRF/J2000.0\n", None),
        ("Reference frame : Ecliptic of B1950.0\n", "Ecliptic of B1950.0"),
    ],
)
def test_the_plane_of_horizons(further, plane):
    assert read(horizons(further=further)).plane == plane


def test_the_centres_of_horizons():
    moon = read(horizons(target="Moon (301)", centre="Earth (399)"))
    assert moon.gm == pytest.approx(EARTH_GM, rel=1e-9, abs=0)
    assert moon.two_body_gm[0] / moon.gm == pytest.approx(1 + 1 / 81.30057, rel=1e-8, abs=0)
    planet = read(horizons(target="Jupiter Barycenter (5)", centre="Solar System Barycenter (0)"))
    assert planet.two_body_gm[0] / GAUSS == pytest.approx(
        1.00134184 - 3 * 9.5388e-4, rel=1e-6, abs=0
    )
    further = "Keplerian GM    : 2.9619E-04 au^3/d^2\n"
    jupiter = read(samples.horizons_elements(target="Jupiter (599)", further=further))
    assert jupiter.gm == jupiter.two_body_gm[0] == 2.9619e-4
    assert jupiter.centre_gm == pytest.approx(GAUSS, rel=1e-11, abs=0)
    for text in (horizons(centre="433 Eros"), horizons().replace("BODY CENTER", "Greenwich")):
        with pytest.raises(ValueError, match=r"gm of .* is not known; give gm="):
            read(text).elements()
    assert read(horizons(centre="433 Eros"), gm="398600.4355 km^3/s^2").gm == pytest.approx(
        EARTH_GM, rel=1e-15, abs=0
    )


def test_other_wrappings_of_horizons():
    unlabelled = re.sub(r"(?<!  ) V?[XYZ] ?=", " ", horizons())
    for text in (unlabelled, json.dumps({"signature": {}, "result": horizons()})):
        assert misfit(read(text).states, STATES) < 1e-15
    both = read(horizons() + horizons(target="Other", further="Reference frame : ICRF\n"))
    assert both.names == ["Alpha (2001 AA)"] * 3 + ["Other"] * 3
    assert misfit(both["Other"].in_plane("equator").states, STATES) < 2e-15


def test_doubtful_output_of_horizons_is_read_with_a_warning():
    with pytest.warns(PyceulWarning, match="spreadsheet"):
        read(re.sub(r"(\.\d\d)\d+E", r"\1E", horizons(as_csv=True)))
    with pytest.warns(PyceulWarning, match="only GEOMETRIC"):
        read(horizons().replace("GEOMETRIC", "APPARENT"))


@pytest.mark.parametrize(
    "header",
    [
        "a,e,i,Omega,omega,M",
        "sma,ecc,incl,RAAN,omega,Mean anomaly",
        "A,EC,IN,OMEGA,W,MA",
        "a,e,I,\u03a9,\u03c9,M",
        "Semi-major axis,Eccentricity,Inclination,Longitude of ascending node,Arg. of perihelion,M",
    ],
)
def test_usual_headings(header):
    orbits = read(table(header, BODIES.values()), units="au deg", gm=GAUSS)
    assert misfit(orbits.states, STATES) < 2e-14


def test_other_sets_of_elements():
    a, e, inc, node, argp, mean = np.array(list(BODIES.values())).T
    tp = EPOCH - mean / samples.mean_motion(a)
    cases = {
        "a,e,i,long.node.,long.peri.,L": (
            (a, e, inc, node, node + argp, node + argp + mean),
            2e-14,
        ),
        "a,e,i,node,peri,M": ((a, e, -inc, node + 180, argp - 180, mean), 3e-14),
        "q [km],Q,e,i (rad),node,peri,tp": (
            (a * (1 - e) * KM, a * (1 + e), e, np.radians(inc), node, argp, tp),
            1e-11,
        ),
    }
    for header, (columns, tolerance) in cases.items():
        text = table(header, np.transpose(columns).tolist())
        orbits = read(text, units="au deg", gm=f"{GAUSS} au^3/d^2", epoch=EPOCH)
        assert misfit(orbits.states, STATES) < tolerance


def test_without_an_epoch_a_comet_is_at_perihelion():
    text = (
        "full_name,e,q,i,om,w,tp_cal\nOld,1.0000,.5,90,0,0,-043-05-25.0\nB,1,.5,90,0,0,20200531.5\n"
    )
    orbits = read(text)
    # 43 years with 10 leap days lie before the year 0, which began at 1721057.5.
    assert_array_equal(orbits.epochs, [1721057.5 - 43 * 365 - 10 + 144, EPOCH + 0.5])
    assert misfit(orbits.states, samples.COMET_STATES[[0, 0]]) < 1e-15


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s", {}),
        ("X [km],Y [km],Z [km],VX [km s^-1],VY [km/sec],VZ [km per s]", {}),
        ("x,y,z,xdot,ydot,zdot\nkm,km,km,km/s,km/s,km/s", {}),
        ("# Units: KM-S\nx,y,z,vx,vy,vz", {"units": "au day"}),
        ("x,y,z,vx,vy,vz", {"units": "km, km/s"}),
    ],
)
@pytest.mark.parametrize("delimiter", [",", "|"])
def test_units_from_wherever_they_are_told(header, options, delimiter):
    text = table(header, (STATES * KM / np.repeat([1, 86400], 3)).tolist())
    orbits = read(text.replace(",", delimiter), **options)
    assert misfit(orbits.states, STATES) < 1e-15
    assert (orbits.centre, orbits.plane, orbits.time_scale) == (None, None, None)
    assert np.isnan([orbits.gm, *orbits.epochs]).all()


def test_json_of_the_database():
    rows = [[name, str(EPOCH), *map(str, own), None] for name, own in BODIES.items()]
    reply = {"fields": ["full_name", "epoch", "a", "e", "i", "om", "w", "ma", "H"], "data": rows}
    assert misfit(read(json.dumps(reply)).states, STATES) < 2e-14


def test_a_star_among_its_planets_is_the_centre():
    for header, star, planet in (
        ("x,y,z,vx,vy,vz", "0,0,0,0,0,0", f"1,0,0,0,{np.sqrt(GAUSS * 0.501)},0"),
        ("a,e,i,node,peri,M", ",,,,,", "1,0,0,0,0,0"),
    ):
        orbits = read(f"name,m,{header}\nK,0.5,{star}\nb,0.001,{planet}\n", units="au d deg msun")
        assert (orbits.centre, orbits.names) == ("K", ["K", "b"])
        assert_allclose(orbits.two_body_gm[1] / GAUSS, 0.501, rtol=1e-11)
        assert_allclose(orbits.columns(elements=True)["e"], [np.nan, 0], atol=1e-11, rtol=0)
        assert_allclose(orbits.states[1, 4], np.sqrt(GAUSS * 0.501), rtol=1e-11)


def test_options_do_not_overrule_a_file_in_silence():
    with pytest.warns(PyceulWarning, match="plane as ecliptic, which is kept"):
        assert read(samples.MPCORB, plane="equator").plane == "ecliptic"
    assert misfit(read(samples.DATABASE, units="km s rad").states, STATES) < 2e-14
    assert misfit(read(samples.MPCORB, gm=4 * GAUSS).states, STATES * np.repeat([1, 2], 3)) < 2e-14


VECTORS, CSV, PLAIN = horizons(), horizons(as_csv=True), samples.PLAIN_ELEMENTS
BARE = f"# units: au d kg\n{STATE_HEADER}"
REFUSALS = [
    (VECTORS[: VECTORS.index("$$EOE")], r"cut short.*line 21 on have no \$\$EOE"),
    (VECTORS[:600], "without records"),
    (VECTORS + VECTORS[:600], "cut short"),
    (VECTORS[VECTORS.index("$$SOE") :], "no names of columns"),
    (re.sub(r"(?s)SOE.*\$\$EOE", "SOE\n$$EOE", VECTORS), "no records"),
    (re.sub(r"\n VX=.*", "", VECTORS, count=1), "line 22: the record is not a date followed by X"),
    (VECTORS.replace("Output units    : AU-D\n", ""), "does not give the units of X"),
    (horizons((("X", "Y", "Z"),), STATES[:, :3]), "lacks vx; vy; vz.*VEC_TABLE"),
    (CSV.replace("2459001.500000000", "2459002"), "line 20: JD 2459002.0 is not A.D.*rounded"),
    (VECTORS + horizons(centre="Earth (399)"), "centre is Earth for .* but Sun"),
    (" Date__(UT)__HR:MN R.A.___DEC\n$$SOE\n 2020-Jun-09\n$$EOE\n", "line 3.*sky.*Vector Table"),
    ("name,RA,Dec\nA,1,2\n", "sky positions"),
    (samples.MPCORB[:-30], "cut short: line 3"),
    (samples.MPCORB[:-120], "line 3: it is not an MPCORB record"),
    (samples.MPCORB.replace("162.50000", " " * 9), "line 1: it is not an MPCORB.*skip_bad_rows"),
    (samples.MPCORB.replace("344.5", "444.5"), "line 2: an angle is beyond"),
    (samples.COMETS.replace("2020 03", "2020 13"), "line 3: tp is '2020 13  1.2500', not a date"),
    (samples.DATABASE.replace(",0.25,", ",,"), "line 3: no value for the eccentricity"),
    (samples.DATABASE.replace("J2000", "B1950"), "line 2: the equinox"),
    (PLAIN.replace("0.25,1", "1.25,1"), "line 7: a is 3.125 au and e is 1.25"),
    (PLAIN.replace("0.25,1", "1,1"), "line 7: e is 1, and a parabola needs q"),
    (PLAIN.replace("134.75", "234.75"), "line 7: the inclination"),
    (PLAIN.replace("mjd", "epoch"), "line 6: epoch is '59000'.*JD or MJD"),
    (PLAIN.replace("a_au", "a (pc)"), "'pc', which is not a unit of length"),
    (PLAIN.replace("inc_deg", "inc"), "units of inc;.*units='deg'"),
    (PLAIN.replace("argp_deg", "other"), "lacks a column for argp or varpi"),
    (PLAIN[PLAIN.index("name") :], "centre is not given; give centre='Sun'"),
    (PLAIN.replace("a_au", "a_km"), "gm needs its unit"),
    ("# units: parsec\n" + PLAIN, "line 1: units must be"),
    (f"{BARE},centre\nA,1,0,0,0,1,0,Sun\nB,1,0,0,0,1,0,Io\n", "line 4: the centre"),
    (f"{BARE},mass\nA,1,0,0,0,1,0,1\nB,2,0,0,0,1,0,\n", "line 4: no value for mass"),
    (f"# centre: Sun\n{BARE}\nSun,0.01,0,0,0,0,0\n", "line 4: Sun is not at rest"),
    (f"{BARE}\nA,0,0,0,0,1,0\n", "line 3: the body is at the centre"),
    ('{"message": "no such object"}', "JPL answered 'no such object'"),
]  # fmt: skip


@pytest.mark.parametrize(("content", "message"), REFUSALS, ids=[own[1][:30] for own in REFUSALS])
def test_a_refusal_names_the_place_and_the_cause(content, message):
    with pytest.raises(FileFormatError, match=message):
        read(content)


@pytest.mark.parametrize(
    "options",
    [
        {"units": "km au"},
        {"gm": -1},
        {"gm": "3 pc"},
        {"epoch": "soon"},
        {"time_scale": "GPS"},
        {"centre": 3},
    ],
)
def test_bad_options_are_named(options):
    with pytest.raises((ValueError, TypeError), match=f"^{next(iter(options))} "):
        read(samples.MPCORB, **options)


def test_bad_rows_are_left_out_only_on_request_and_aloud():
    with pytest.warns(PyceulWarning, match="1 of 3 rows are left out"):
        orbits = read(samples.DATABASE.replace(",0.25,", ",x,"), skip_bad_rows=True)
    assert orbits.skipped == ("line 3: e is 'x', not a number",)
    assert misfit(orbits.states, STATES[::2]) < 2e-14


def test_the_result():
    orbits = pickle.loads(pickle.dumps(read(samples.MPCORB)))
    assert repr(orbits) == "<Orbits of 3 bodies at 2020-05-31 TT, about Sun, plane ecliptic>"
    assert orbits["(1) Alpha"].names == orbits[0].names == orbits[[True, False, False]].names
    assert [own.names[0] for own in orbits] == orbits.names
    found, expected = orbits.columns(elements=True), np.array(list(BODIES.values())).T
    expected[2:] = np.radians(expected[2:])
    assert_allclose(
        [found[n] for n in ("a", "e", "inc", "node", "argp", "mean_anomaly")], expected, 1e-13
    )
    assert_array_equal(orbits.elements().e, found["e"])
    frame = pytest.importorskip("pandas").DataFrame(orbits.columns())
    assert list(frame) == ["name", "epoch", "x", "y", "z", "vx", "vy", "vz"]
    assert_array_equal(frame.iloc[:, 2:], orbits.states)


def test_the_pole_of_the_ecliptic_is_at_18_hours():
    pole = read(f"{STATE_HEADER}\nA,0,0,1,1,0,0\n", units="au d", plane="ecliptic").in_plane(
        "equator"
    )
    assert_allclose(
        pole.states[0], [0, -0.397777155932, 0.917482062069, 1, 0, 0], atol=1e-12, rtol=0
    )


def attempt(content):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PyceulWarning)
        try:
            return read(content)
        except FileFormatError:
            return None


@pytest.mark.parametrize("kind", FORMATS)
def test_any_mutation_gives_finite_states_or_a_clear_error(kind):
    chance = random.Random(kind)
    patches = [
        b"",
        b"\n",
        b"\0",
        b'"',
        b",",
        b";",
        b"-",
        b"e999",
        b"E-300",
        b"\xff",
        b" ",
        b"nan",
        b"$$SOE",
    ]
    for _ in range(MUTATIONS):
        data = bytearray(FORMATS[kind][0].encode())
        for _ in range(chance.randint(1, 3)):
            start = chance.randrange(len(data))
            patch = chance.choice([*patches, chance.randbytes(2), data[start : start + 90]])
            data[start : start + chance.choice([0, 1, 1, 5, 60])] = patch
        if (orbits := attempt(bytes(data))) is not None:
            assert np.isfinite(orbits.states).all()
            assert len(orbits.names) == len(orbits.epochs) == len(orbits.states)


@pytest.mark.parametrize("kind", FORMATS)
def test_a_damaged_number_never_gives_other_states_or_fewer_rows(kind):
    text, states = FORMATS[kind]
    chance, places = random.Random(kind), [own.start() for own in re.finditer(r"[\d.]", text)]
    # In a plain table, a number that ends its line early is only a shorter number.
    patches = "xO?*" if kind.startswith("plain") else "xO?*\n"
    for place in chance.sample(places, min(MUTATIONS, len(places))):
        damaged = text[:place] + chance.choice(patches) + text[place + 1 :]
        if (orbits := attempt(damaged)) is not None:
            assert misfit(orbits.states, states) < 2e-14


@pytest.mark.parametrize("kind", ["vectors", "elements as CSV", "MPCORB", "comets", "database"])
def test_a_file_that_is_cut_gives_whole_rows_or_an_error(kind):
    text, states = FORMATS[kind]
    for end in range(len(text), 0, -len(text) // 60):
        if (orbits := attempt(text[:end])) is not None:
            rows = (
                3
                if "$$SOE" in text
                else len(text[:end].strip(' "\n').split("\n")) - (kind == "database")
            )
            assert misfit(orbits.states, states[:rows]) < 2e-14
