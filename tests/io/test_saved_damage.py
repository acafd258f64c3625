"""Whatever has happened to a file, it is refused with its name or gives a result that works."""

import contextlib
import io
import json
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest
from saved_cases import SAMPLES, bits

import pyceul

each_sample = pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
ODD_VALUES = [
    None,
    True,
    -1,
    10**400,
    0.5,
    float("nan"),
    "",
    "$^",
    [],
    [-1],
    [[]],
    {},
    {"entry": 1},
]


def sample(name):
    return SAMPLES[0].with_name(f"{name}_format_1.npz")


def contents(path):
    with np.load(path) as entries:
        arrays = dict(entries)
    return json.loads(str(arrays.pop("header"))), arrays


def rewritten(header, arrays, write=np.savez):
    write("changed.npz", header=json.dumps(header), **arrays)
    return "changed.npz"


def opened(path):
    """Return the result, or None if it was refused."""
    with contextlib.suppress(pyceul.FileFormatError):
        return pyceul.load(path)


def is_refused(path):
    """Use the result if there is one: it must print, tabulate, give states and save."""
    if (result := opened(path)) is not None:
        bits(result)
        result.save("again.npz")
    return result is None


def changed_bytes(good, rng):
    data, place = bytearray(good), int(rng.integers(len(good)))
    match rng.integers(5):
        case 0:
            del data[place:]
        case 1:
            data[place : place + 40] = bytes(40)
        case 2:
            del data[place : place + 3]
        case 3:  # In the archive's directory, which has no checksum.
            data[rng.integers(good.index(b"PK\1\2"), len(good))] = rng.integers(256)
        case _:
            data[place] ^= 1 << rng.integers(8)
    return data


def changed_shape_or_type(values, rng):
    changes = [
        lambda: values[None],
        lambda: np.atleast_1d(values)[:0],
        lambda: np.atleast_1d(values)[..., 1:],
        lambda: np.concatenate([np.atleast_1d(values)] * 2),
        lambda: values.ravel(),
        lambda: np.zeros((), values.dtype),
        lambda: np.zeros(
            values.shape, rng.choice(["f4", "i8", "c16", "?", "U2", "m8[s]", "f8,f8"])
        ),
        lambda: values.astype(object),
    ]
    return changes[rng.integers(len(changes))]()


@each_sample
def test_changed_bytes_never_change_the_result(path):
    good, expected, rng = path.read_bytes(), bits(pyceul.load(path)), np.random.default_rng(1)
    refused = 0
    for _ in range(25):
        Path("changed.npz").write_bytes(changed_bytes(good, rng))
        result = opened("changed.npz")
        assert result is None or bits(result) == expected
        refused += result is None
    assert refused > 12


@each_sample
def test_changed_headers(path):
    (header, arrays), rng = contents(path), np.random.default_rng(2)
    refused = 0
    for key in [*header, *header.get("inputs", ())]:
        changed = json.loads(json.dumps(header))
        owner = changed if key in header else changed["inputs"]
        owner[key] = ODD_VALUES[rng.integers(len(ODD_VALUES))]
        if rng.random() < 0.2:
            del owner[key]
        refused += is_refused(rewritten(changed, arrays))
    assert refused > 1


@each_sample
def test_changed_shapes_and_types(path):
    (header, arrays), rng = contents(path), np.random.default_rng(3)
    changes = ({name: changed_shape_or_type(values, rng)} for name, values in arrays.items())
    assert sum(is_refused(rewritten(header, arrays | own)) for own in changes) > len(arrays) / 3


@each_sample
def test_a_file_from_another_machine_or_a_later_release(path):
    header, arrays = contents(path)
    swapped = {
        name: np.array(values, values.dtype.newbyteorder(), order="F")
        for name, values in arrays.items()
    }
    changed = rewritten(header | {"more": 1}, swapped | {"more": [1]}, np.savez_compressed)
    assert bits(pyceul.load(changed)) == bits(pyceul.load(path))
    with pytest.raises(pyceul.FileFormatError, match=r"format version 2.*upgrade"):
        pyceul.load(rewritten(header | {"format_version": 2}, arrays))


@pytest.mark.parametrize(
    ("name", "entry", "place", "value", "message"),
    [
        ("axisymmetric_orbit", "operations", -1, b"load", "'load', which this pyceul does not"),
        ("axisymmetric_orbit", "operands", (-1, 0), 99, "cannot have the operands"),
        ("axisymmetric_orbit", "operands", (-1, 0), -1, "cannot have the operands"),
        ("axisymmetric_orbit", "operation_values", 0, 2, "input 2 of 2"),
        ("axisymmetric_orbit", "radius", (), -1, "radius must be positive"),
        ("restricted_family", "node_counts", 0, 1, "do not add up"),
        ("restricted_family", "mu", (), 0.1, "mu and exact_mu differ"),
        ("restricted_orbit", "node_phases", 1, 2, "must rise"),
        ("restricted_orbit", "period", (), 0, "period must be positive"),
        ("restricted_orbit", "stability_kind", (), 99, "unknown kind"),
        ("three_body_orbit", "node_bodies", slice(None), 1, "each body once"),
        ("three_body_orbit", "nodes", 1, np.nan, "nodes must be finite"),
        ("solution", "dense_units", 0, 0, "not in order"),
        ("ensemble", "failure_members", 0, 3, "from 0 to 2"),
        ("ensemble", "status", 0, 9, "-1, 0 or 1"),
        ("n_body_trajectory", "encounter_bodies", 0, -1, "from 0 to 1"),
    ],
)
def test_an_impossible_value_is_named(name, entry, place, value, message):
    header, arrays = contents(sample(name))
    arrays[entry][place] = value
    with pytest.raises(
        pyceul.FileFormatError, match=f"changed.npz is a damaged .*{re.escape(message)}"
    ):
        pyceul.load(rewritten(header, arrays))


def test_an_optional_entry_cannot_go_missing_unseen():
    header, arrays = contents(sample("solution"))
    del arrays["stm"], arrays["stm_low"]
    with pytest.raises(pyceul.FileFormatError, match="lost the entry stm"):
        pyceul.load(rewritten(header, arrays))


def test_a_damaged_directory_hides_no_entry_of_a_file_that_lists_none():
    data = bytearray(sample("chart").read_bytes())
    before_the_last = data.rindex(b"PK\1\2", 0, data.rindex(b"PK\1\2"))
    data[before_the_last + 32] = 200  # The length of its comment.
    Path("changed.npz").write_bytes(data)
    with pytest.raises(pyceul.FileFormatError, match="damaged"):
        pyceul.load("changed.npz")


def test_a_shorter_shape_does_not_escape_the_checksum():
    header, arrays = contents(sample("axisymmetric_family"))
    data = Path(rewritten(header, arrays | {"folds": np.ones(9000)})).read_bytes()
    Path("changed.npz").write_bytes(data.replace(b"(9000,)", b"(1000,)"))
    with pytest.raises(pyceul.FileFormatError, match="folds"):
        pyceul.load("changed.npz")


def test_files_of_other_kinds():
    np.savez("plain.npz", x=[1])
    np.savez("list.npz", header="[1]")
    np.save("array.npy", [1])
    Path("empty.npz").touch()
    pyceul.load(sample("solution")).save("table.csv")
    claim = io.BytesIO()
    description = {"descr": "<f8", "fortran_order": False, "shape": (10**15,)}
    np.lib.format.write_array_header_1_0(claim, description)
    with zipfile.ZipFile("huge.npz", "w") as archive:
        archive.writestr("header.npy", claim.getvalue())
    for path in Path().iterdir():
        with pytest.raises(pyceul.FileFormatError, match=f"{path} .* not a result saved by pyceul"):
            pyceul.load(path)
