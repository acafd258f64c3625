"""Moving orbits from files, and pyceul elements, propagate and secular on them."""

import csv
import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import orbit_samples as samples
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from orbit_samples import BODIES, EPOCH, GAUSS, STATES, horizons, misfit, saved, state, table
from scipy.integrate import solve_ivp

from pyceul import PyceulWarning, planets
from pyceul.cli import main
from pyceul.io import read_orbits
from pyceul.nbody import _swarm

MASSES = np.array([1e-3, 3e-4])
GIANTS = (5.2, 0.05, 1.3, 100, 270, 20), (9.6, 0.06, 2.5, 110, 340, 300)
HEAVY = np.array([state(*own, GAUSS * (1 + m)) for own, m in zip(GIANTS, MASSES, strict=True)])


def giants(states=HEAVY, epochs=(EPOCH, EPOCH), plane="ecliptic"):
    rows = zip("JS", epochs, (MASSES * GAUSS).tolist(), states.tolist(), strict=True)
    notes = f"# centre: Sun\n# gm: {GAUSS}\n# plane: {plane}\n# units: au day\n"
    text = table("name,jd,body_gm,x,y,z,vx,vy,vz", [[*row[:3], *row[3]] for row in rows], notes)
    return saved(text, "giants.csv")


def integrated(states, days):
    """Follow the giants and then light bodies about the Sun, with the indirect term."""

    def rates(_, flat):
        r, v = np.split(flat.reshape(-1, 6), 2, axis=1)
        pull = -r / np.linalg.norm(r, axis=1, keepdims=True) ** 3
        total = pull + MASSES @ pull[:2]
        for index, mass in enumerate(MASSES):
            others = np.arange(len(r)) != index
            apart = r[index] - r[others]
            total[others] += mass * apart / np.linalg.norm(apart, axis=1, keepdims=True) ** 3
        return np.hstack([v, GAUSS * total]).ravel()

    run = solve_ivp(rates, (0, days), states.ravel(), "DOP853", rtol=1e-13, atol=1e-16)
    return run.y[:, -1].reshape(-1, 6)


def run(capsys, *words):
    status = main(list(words))
    return status, *capsys.readouterr()


def test_conics():
    moved = read_orbits(saved(samples.MPCORB)).propagate([EPOCH + 1000, "2020-05-21"])
    expected = [
        state(*own[:5], own[5] + days * samples.mean_motion(own[0]))
        for own in BODIES.values()
        for days in (1000, -10)
    ]
    assert misfit(moved.states, expected) < 1e-13
    assert moved.names[:3] == ["(1) Alpha", "(1) Alpha", "(2) Beta Two"]


def test_planets_at_other_epochs_and_in_another_plane():
    tilt = samples.turn(84381.448 / 3600, 1, 2)
    heavy = np.array([integrated(HEAVY, 2000)[0], integrated(HEAVY, -900)[1]])
    heavy = (heavy.reshape(-1, 3) @ tilt.T).reshape(2, 6)
    others = read_orbits(giants(heavy, (EPOCH + 2000, EPOCH - 900), "equator"))
    system, bodies = np.vstack([HEAVY, STATES]), read_orbits(saved(samples.MPCORB))
    bodies.epochs[1], bodies.states[1] = EPOCH + 3000, integrated(system, 3000)[3]
    moved = bodies.propagate(EPOCH + 1500, planets=others)
    assert misfit(moved.states, integrated(system, 1500)[2:]) < 1e-10


def test_masses_pull_on_each_other_and_a_body_is_counted_once():
    both, expected = read_orbits(giants()), integrated(HEAVY, -4000)
    massless = replace(both, body_gm=np.zeros(2))
    for bodies, others in ((both, []), (both, both), (massless, both), (both[0], [both[1]])):
        moved = bodies.propagate(EPOCH - 4000, planets=others)
        assert misfit(moved.states, expected[: len(bodies)]) < 1e-11


def test_about_the_barycentre_the_sun_is_one_of_the_planets():
    masses, system = np.array([1, *MASSES, 0]), np.vstack([np.zeros(6), HEAVY, STATES[0]])
    system -= masses @ system / masses.sum()
    rows = zip(["Sun", *"JSA"], (masses * GAUSS).tolist(), system.tolist(), strict=True)
    text = table("name,gm,x,y,z,vx,vy,vz", [[name, gm, *own] for name, gm, own in rows])
    bodies = read_orbits(saved(text), units="au d", centre="barycentre", epoch=EPOCH)
    moved = bodies.propagate(EPOCH + 900, planets=[]).states
    assert misfit(moved[1:] - moved[0], integrated(np.vstack([HEAVY, STATES[0]]), 900)) < 1e-11
    assert_allclose(bodies.secular(warn=False).a, [5.2, 9.6, 2.75], rtol=1e-13)
    with pytest.raises(ValueError, match="the Sun must be among the planets"):
        bodies[1:].propagate(EPOCH, planets=[])


def test_the_same_bits_however_the_work_is_shared_or_resumed(monkeypatch):
    bodies, others = read_orbits(saved(samples.MPCORB * 200)), read_orbits(giants())
    bodies.states[:, 0] += np.linspace(0, 0.1, 600)
    options = {"to": EPOCH + 100, "planets": others}
    alone = bodies.propagate(**options, workers=1).states
    with ThreadPoolExecutor(2) as pool:
        assert_array_equal(
            bodies.propagate(**options, executor=pool, checkpoint="work").states, alone
        )
    monkeypatch.setattr(_swarm, "_carry_group", None)
    assert_array_equal(bodies.propagate(**options, checkpoint="work").states, alone)


def test_one_body_that_hits_another_does_not_stop_the_rest():
    bodies, others = read_orbits(saved(samples.MPCORB)), read_orbits(giants())
    bodies.states[1] = HEAVY[0]
    with pytest.warns(PyceulWarning, match=r"1 of 3 bodies.*Beta Two"):
        moved = bodies.propagate(EPOCH + 100, planets=others).states
    assert np.isnan(moved[1]).all()
    assert misfit(moved[::2], integrated(np.vstack([HEAVY, STATES[::2]]), 100)[2:]) < 1e-12


def test_elements_with_proper_ones(capsys):
    status, out, _ = run(capsys, "elements", saved(samples.MPCORB), "--json")
    first = json.loads(out)[0]
    names = "a", "e", "inc", "node", "argp", "mean_anomaly"
    assert_allclose([first[name] for name in names], BODIES["(1) Alpha"], rtol=1e-13)
    body = planets.secular_solar_system().minor_planets(2.75, 0.08, *np.radians([10.5, 154, 80.25]))
    expected = body.proper.e, np.degrees(body.proper.inc), np.degrees(body.g) * 3600
    assert_allclose([first["proper_e"], first["proper_inc"], first["g"]], expected, rtol=1e-12)
    assert (status, first["time_scale"], first["doubts"]) == (0, "TT", "")
    tilted = json.loads(run(capsys, "elements", "orbits", "--json", "--output-plane", "equator")[1])
    assert tilted[0]["proper_inc"] == pytest.approx(first["proper_inc"], rel=1e-12, abs=0)
    printed = run(capsys, "elements", "orbits")[1]
    assert "time scale  TT" in printed
    assert "proper_e" in printed


def test_comets_have_proper_elements_only_on_request(capsys):
    assert "proper" not in run(capsys, "elements", saved(samples.COMETS))[1]
    hyperbola = json.loads(run(capsys, "elements", "orbits", "--proper", "--json")[1])[1]
    assert (hyperbola["doubts"], hyperbola["proper_e"], hyperbola["period"]) == (
        "unbound",
        None,
        None,
    )


@pytest.mark.parametrize("output", ["out.csv", "out.json"])
@pytest.mark.parametrize("command", [["elements"], ["propagate", "--to", "2020-05-31"]])
def test_what_is_written_reads_back(capsys, command, output):
    hostile = samples.PLAIN_STATES.replace("(1) Alpha", "=1+1").replace(
        "(2) Beta Two", '"B, ""b"""'
    )
    for source in (saved(hostile), saved(samples.COMETS, "comets"), giants()):
        assert run(capsys, *command, source, "-o", output)[:2] == (0, "")
        before, after = read_orbits(source), read_orbits(output)
        assert misfit(after.states, before.states) < 1e-14
        for name in ("names", "centre", "plane", "time_scale", "gm", "epochs", "two_body_gm"):
            assert_array_equal(getattr(after, name), getattr(before, name))
    assert "\n'=1+1," in run(capsys, *command, "orbits", "--csv")[1]


def test_propagate_starts_from_the_nearest_record_and_converts_utc(capsys):
    _, out, err = run(capsys, "propagate", saved(horizons()), "--to", "2020-06-02T00:00Z", "--json")
    [row] = json.loads(out)
    assert "of 3 records" in err
    assert (row["from_epoch"], row["time_scale"]) == (EPOCH + 2, "TDB")
    assert (row["epoch"] - EPOCH - 2) * 86400 == pytest.approx(69.184, abs=1e-4)
    words = "propagate", "orbits", "--to", "2030-01-01", "--from", "MJD 0", "--json"
    assert json.loads(run(capsys, *words)[1])[0]["from_epoch"] == EPOCH + 1


def test_propagate_among_planets(capsys):
    words = "propagate", saved(samples.MPCORB), "--to", str(EPOCH + 500), "--planets", giants()
    assert run(capsys, *words, "--checkpoint", "work", "--workers", "2", "-o", "a.csv")[0] == 0
    expected = integrated(np.vstack([HEAVY, STATES]), 500)[2:]
    assert misfit(read_orbits("a.csv").states, expected) < 1e-11


def test_secular_from_states_and_from_horizons(capsys):
    a, e, inc, node, argp, _ = np.transpose(GIANTS)
    angles = np.radians([inc, argp + node, node])
    expected = planets.secular(1, MASSES, a, e, *angles, warn=False)
    assert run(capsys, "secular", giants(), "-o", "a.json", "-o", "a.csv")[0] == 0
    assert_allclose(json.loads(Path("a.json").read_text())["g"], expected.g, rtol=1e-10)
    rows = csv.DictReader(Path("a.csv").read_text().splitlines())
    assert_allclose([float(row["e_max"]) for row in rows], expected.e_max, rtol=1e-10)

    pair = zip(("Jupiter (599)", "Saturn (699)"), HEAVY, strict=True)
    texts = [horizons(records=[own, own], target=name) for name, own in pair]
    for files in (
        [saved(texts[0], "j"), saved(texts[1], "s")],
        [saved("mass a\n" + "".join(texts))],
    ):
        found = json.loads(run(capsys, "secular", *files, "--json")[1])
        assert [planet["name"] for planet in found["planets"]] == ["Jupiter", "Saturn"]
        assert found["planets"][0]["mass"] == pytest.approx(1 / 1047.5655, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("elements bare", "give units='au day'"),
        ("elements bare --units au,d", "centre is not given"),
        ("elements mpc.csv -o mpc.csv", "is an input"),
        ("elements mpc.csv -o a.txt", ".csv or .json"),
        ("elements moon --proper", "about the Sun"),
        ("elements absent", "No such file"),
        ("propagate bare --units au,d --centre Sun --to 2030-01-01", "has no epoch"),
        ("propagate giants.csv --to 2030-01-01Z", "time scale of J and the others is not given"),
        ("propagate mpc.csv --to 2030", "--to is '2030'"),
        ("propagate mpc.csv --to 2030-01-01 --planets", "no body has a mass"),
        ("propagate mpc.csv --to 2030-01-01 --planets mpc.csv", "no known mass"),
        ("propagate mpc.csv --to 2030-01-01 --planets moon", "centre is Earth for Moon"),
        ("propagate mpc.csv --to 2030-01-01 --checkpoint work", "are for --planets"),
        ("propagate mpc.csv --to 2030-01-01 --planets twins", "two of them collide"),
        ("secular mpc.csv", "use 'pyceul elements'"),
    ],
)
def test_a_failure_is_one_line(capsys, line, message):
    saved("x,y,z,vx,vy,vz\n1,0,0,0,0.01,0\n", "bare")
    saved(samples.MPCORB, "mpc.csv")
    saved(horizons(target="Moon (301)", centre="Earth (399)"), "moon")
    Path(giants(HEAVY[[0, 0]])).rename("twins")
    giants()
    status, out, err = run(capsys, *line.split())
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert message in err
