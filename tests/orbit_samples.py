"""Files of orbits in each format, written from elements whose states are found independently."""

from pathlib import Path

import numpy as np

PUBLIC = Path(__file__).parents[2] / "shared" / "data"
GAUSS = 0.01720209895**2
KM = 149_597_870.7
EPOCH = 2459000.5
# a, e, then inc, node, argp and the mean anomaly in degrees.
BODIES = {
    "(1) Alpha": (2.75, 0.08, 10.5, 80.25, 73.75, 162.5),
    "(2) Beta Two": (3.125, 0.25, 134.75, 173.0, 310.25, 344.5),
    "2004 XA192": (47.0, 0.95, 0.5, 328.5, 131.75, 3.5),
}


def state(a, e, inc, node, argp, mean, gm=GAUSS):
    """Return the state on an ellipse, by bisection and three rotations."""
    mean = np.radians(mean)
    low, high = mean - 1, mean + 1
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if middle - e * np.sin(middle) < mean else (low, middle)
    cos, sin, side = np.cos(middle), np.sin(middle), np.sqrt(1 - e * e)
    rate = np.sqrt(gm / a) / (1 - e * cos)
    flat = np.array([[a * (cos - e), a * side * sin, 0], [-rate * sin, rate * side * cos, 0]])
    return (flat @ (turn(node, 0, 1) @ turn(inc, 1, 2) @ turn(argp, 0, 1)).T).ravel()


def turn(degrees, i, j):
    matrix, angle = np.eye(3), np.radians(degrees)
    matrix[i, i] = matrix[j, j] = np.cos(angle)
    matrix[j, i], matrix[i, j] = np.sin(angle), -np.sin(angle)
    return matrix


STATES = np.array([state(*elements) for elements in BODIES.values()])


def mean_motion(a):
    return np.degrees(np.sqrt(GAUSS / a**3))


def mpcorb_line(packed, name, a, e, inc, node, argp, mean, epoch="K205V"):
    return (
        f"{packed:7}  3.4   0.15 {epoch} {mean:9.5f}  {argp:9.5f}  {node:9.5f}  {inc:9.5f}  "
        f"{e:9.7f} {mean_motion(a):11.8f} {a:11.7f}  0 MPO000000  1000 100 1901-2019 0.60 M-v 30h "
        f"Computer   0000 {name:^28}20190915\n"
    )


MPCORB = "".join(
    mpcorb_line(packed, name, *elements)
    for packed, (name, elements) in zip(("00001", "00002", "K04XJ2A"), BODIES.items(), strict=True)
)
COMETS = (
    "    CK20A010  2020 05 31.0000  0.500000  1.000000    0.0000    0.0000   90.0000"
    f"            13.0  4.0  {'C/2020 A1 (Parabola)':57}MPC100000\n"
    "0002I         2020 05 31.0000  2.000000  3.000000   90.0000    0.0000    0.0000"
    f"  20200531  11.0  4.0  {'2I/Hyperbola':57}MPEC 2020-K19\n"
    "0012P      b  2020 03  1.2500  0.750000  0.500000  198.9894  255.7947   74.1518"
    f"  20200531   5.0  6.0  {'12P-B/Ellipse':57} 27,  604\n"
)
COMET_STATES = np.array(
    [
        [0.5, 0, 0, 0, 0, np.sqrt(2 * GAUSS / 0.5)],
        [0, 2, 0, -np.sqrt(4 * GAUSS / 2), 0, 0],
        state(1.5, 0.5, 74.1518, 255.7947, 198.9894, 90.75 * mean_motion(1.5)),
    ]
)


def table(header, rows, above=""):
    return above + "".join(f"{','.join(map(str, row))}\n" for row in [[header], *rows])


DATABASE = table(
    '"full_name","epoch","epoch.cal","equinox","a","e","i","om","w","ma","sigma_e","H","GM"',
    [
        [f'"   {name}"', EPOCH, "2020-05-31.0000000", "J2000", *elements, "1.3E-5", "", ""]
        for name, elements in BODIES.items()
    ],
)
NOTES = "# centre: Sun\n# plane: ecliptic\n# time scale: TT\n"
PLAIN_STATES = table(
    "name,epoch,x (au),y (au),z (au),vx (au/day),vy (au/day),vz (au/day)",
    [[name, "2020-05-31", *own] for name, own in zip(BODIES, STATES.tolist(), strict=True)],
    NOTES,
)
PLAIN_ELEMENTS = table(
    "name,mjd,a_au,e,inc_deg,node_deg,argp_deg,mean_anomaly_deg",
    [[name, 59000, *elements] for name, elements in BODIES.items()],
    f"{NOTES}# gm: {GAUSS}\n",
)


def horizons(
    labels=(("X", "Y", "Z"), ("VX", "VY", "VZ")),
    records=STATES,
    *,
    as_csv=False,
    units="AU-D",
    target="Alpha (2001 AA)",
    centre="Sun (10)",
    further="Reference frame : Ecliptic of J2000.0\n",
):
    """Return a table whose records are a day apart, below another set of elements."""
    rule, names = "*" * 79 + "\n", [name for line in labels for name in line]
    legend = "JDTDB\n" + "".join(f"   {'    '.join(line)}\n" for line in labels)
    rows = ""
    for index, record in enumerate(records):
        dates = f"{EPOCH + 1 + index:.9f}", f"A.D. 2020-Jun-{index + 1:02} 00:00:00.0000"
        numbers = dict(zip(names, (f"{value: .15E}" for value in record), strict=True))
        if as_csv:
            legend = ", ".join(["  JDTDB", " Calendar Date (TDB)", *names]) + ",\n"
            rows += ", ".join([*dates, *numbers.values()]) + ",\n"
        else:
            rows += f"{dates[0]} = {dates[1]} TDB \n"
            rows += "".join("".join(f" {n:2}={numbers[n]}" for n in own) + "\n" for own in labels)
    return (
        f"{rule}Ephemeris / WWW_USER Mon Feb 10 19:04:27 2020 Pasadena, USA      / Horizons\n{rule}"
        f"Target body name: {target:32}{{source: JPL#1}}\n"
        f"Center body name: {centre:32}{{source: DE441}}\nCenter-site name: BODY CENTER\n{rule}"
        f"Output units    : {units}\nOutput type     : GEOMETRIC states\n{further}{rule}"
        "Initial IAU76/J2000 heliocentric ecliptic osculating elements (au, days, deg.):\n"
        "  EPOCH=  2454033.5 ! 2006-Oct-25.00 (TDB)\n   EC= .07  QR= 2.5   TP= 2453193.6\n"
        f"   X= 2.6E+00  Y=-1.0E+00  Z=-1.0E+00\n{rule}{legend}{rule}$$SOE\n{rows}$$EOE\n{rule}"
        "  Symbol meaning:\n    JDTDB    Julian Day Number, Barycentric Dynamical Time\n"
    )


def horizons_elements(*, length=1.0, **options):
    records = [
        (e, a * (1 - e) * length, i, o, w, m, a * length) for a, e, i, o, w, m in BODIES.values()
    ]
    options.setdefault(
        "further",
        f"Keplerian GM    : {GAUSS:.16E} au^3/d^2\nReference frame : Ecliptic of J2000.0\n",
    )
    return horizons((("EC", "QR", "IN"), ("OM", "W"), ("MA", "A")), records, **options)


FORMATS = {
    "vectors": (horizons(), STATES),
    "vectors as CSV": (horizons(as_csv=True), STATES),
    "elements": (horizons_elements(), STATES),
    "elements as CSV": (horizons_elements(as_csv=True), STATES),
    "MPCORB": (MPCORB, STATES),
    "comets": (COMETS, COMET_STATES),
    "database": (DATABASE, STATES),
    "plain states": (PLAIN_STATES, STATES),
    "plain elements": (PLAIN_ELEMENTS, STATES),
}


def saved(content, name="orbits"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def misfit(found, expected):
    """Return the largest error of a position or a velocity, relative to its length."""
    errors, sizes = (np.reshape(own, (-1, 3)) for own in (found - expected, expected))
    return (np.linalg.norm(errors, axis=1) / np.linalg.norm(sizes, axis=1)).max()
