"""Every snippet of the manual and of the help runs: here, as a doctest, or not for a listed reason.

`pytest tests/test_manual.py -rs` names each one that does not run, and says why.
"""

import ast
import doctest
import gzip
import importlib.machinery
import importlib.util
import json
import os
import re
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from manual_snippets import PAGES, ROOT, agrees, blocks, parsers, prose, script, session, spans
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from orbit_samples import PUBLIC

from pyceul.cli import main
from pyceul.threebody import ThreeBodyOrbit, triangle_chart

NOT_RUN = {
    "make demo": "it builds an environment; its pyceul commands run here",
    "make test": "it runs these tests",
    "pip install '.[plot]'": "it compiles the kernels; `make install-check` tries it",
}
# Python that is no doctest, by its first line.
ON_DASK, ON_SLURM = "from distributed import Client", "from dask_jobqueue import SLURMCluster"
# Where no output is shown, these come last on the line and so replace its own.
REDUCED = {"chart": ("--grid", "24", "16"), "family": ("--members", "4")}

PUBLIC_FILES = {
    "CometEls.txt": "small_bodies/CometEls.txt",
    "MPCORB.DAT": "small_bodies/MPCORB_excerpt.DAT",
    "MPCORB.DAT.gz": "small_bodies/MPCORB_excerpt.DAT",
    "ceres.txt": "horizons/ceres_vectors_csv.txt",
    "horizons_results.txt": "horizons/mercury_vectors_text.txt",
    "jupiter.txt": "horizons/jupiter_vectors_text.txt",
    "pscomppars.csv": "exoplanets/pscomppars.csv",
    "saturn.txt": "horizons/saturn_vectors_text.txt",
}
# The tables that the manual shows, by how they begin.
SHOWN_TABLES = {"name,m1,": "systems.csv", "name,mass": "planets.csv"}
TABLES = {"states.csv": "name,x,y,z,vx,vy,vz\nprobe,7000,0,0,0,7.5,1\n"} | {
    name: block.text
    for block in blocks("text")
    for start, name in SHOWN_TABLES.items()
    if block.text.startswith(start)
}

PARSERS = parsers()
SPANS = [span for page in PAGES for span in spans(page)]


def is_whole_command(span):
    """Tell a command from a mention of one, which has no flag or has a placeholder in capitals."""
    return span.startswith("pyceul ") and " -" in span and not re.search(r" [A-Z]+\b", span)


def all_commands():
    scripts = [block.text for block in blocks("sh")] + list(filter(is_whole_command, SPANS))
    scripts += re.findall(r"\$\(BIN\)/(pyceul .*)", (ROOT / "Makefile").read_text())
    for parser in PARSERS.values():
        scripts.append((parser.epilog or "").partition("examples:\n")[2].partition("\n\n")[0])
    shown = dict.fromkeys(own for block in blocks("console") for own in session(block.text))
    # The same words in another order are run once.
    others = {tuple(sorted(own.words)): own for text in scripts for own in script(text)}
    seen = {tuple(sorted(own.words)) for own in shown}
    return [*shown, *(own for words, own in others.items() if words not in seen)]


def provide(name):
    if name in TABLES:
        Path(name).write_text(TABLES[name], "utf-8")
    elif name in PUBLIC_FILES:
        if not PUBLIC.exists():
            pytest.skip(f"{name} is a public file, and {PUBLIC} is not here")
        content = (PUBLIC / PUBLIC_FILES[name]).read_bytes()
        Path(name).write_bytes(gzip.compress(content) if name.endswith(".gz") else content)


@pytest.fixture
def _coarse_pictures(monkeypatch):
    """Reduce what no flag sets: the pixels, a film's frames, and the points of a plot of widths."""
    save = Figure.savefig
    monkeypatch.setattr(
        Figure, "savefig", lambda *given, **options: save(*given, **options | {"dpi": 30})
    )
    monkeypatch.setitem(ThreeBodyOrbit.animate.__kwdefaults__, "frames", 3)
    monkeypatch.setattr("pyceul.cli._resonance._WIDTHS", 2)


@pytest.mark.usefixtures("_coarse_pictures")
@pytest.mark.parametrize("command", all_commands(), ids=str)
def test_a_command_runs(command, capsys):
    if str(command) in NOT_RUN:
        pytest.skip(f"{command}: {NOT_RUN[str(command)]}")
    program, *words = command.words
    assert program == "pyceul", "add it to NOT_RUN, with the reason"
    assert "--scheduler" not in words, "it needs a cluster of the test's own"
    for word in words:
        provide(word)
    status = main([*words, *(() if command.shown else REDUCED.get(words[0], ()))])
    printed, messages = capsys.readouterr()
    assert status == 0, messages
    written = [name for flag, name in pairwise(words) if flag == "-o"]
    assert all(Path(name).stat().st_size for name in written)
    assert printed or written
    if "--json" in words:
        assert json.loads(printed)
    if command.shown:
        assert agrees(command.shown, printed), printed


def test_the_lists_hold_nothing_that_the_manual_has_lost():
    commands = all_commands()
    assert set(NOT_RUN) <= set(map(str, commands))
    assert {*PUBLIC_FILES, *TABLES} <= {word for own in commands for word in own.words}


def test_the_commands_and_flags_that_are_only_mentioned_exist():
    flags = {words: set(parser._option_string_actions) for words, parser in PARSERS.items()}
    for span in SPANS:
        named = set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", span))
        if span.startswith("pyceul "):
            words = re.match(r"pyceul( [a-z][a-z-]+)*", span)[0]
            assert words in flags, span
            assert named <= flags[words], span
        elif re.match(r"--[a-z]|-o\b", span):
            assert named <= set().union(*flags.values()), span


def test_the_doctests_cover_every_page(pytestconfig):
    assert {"docs", "README.md"} <= set(pytestconfig.getini("testpaths"))
    assert "--doctest-glob=*.md" in pytestconfig.getini("addopts")


@pytest.mark.parametrize("page", PAGES)
def test_no_code_escapes(page):
    assert not re.findall(r"^\s*(?:```|~~~|\$ ).*", prose(page), re.MULTILINE)
    assert not re.findall(r"^ {4,}(?:pyceul|make|pip|from|import) .*", prose(page), re.MULTILINE)
    for block in (own for own in blocks() if own.page == page):
        if block.language == "python":
            if block.text.partition("\n")[0] not in (ON_DASK, ON_SLURM):
                parts = doctest.DocTestParser().parse(block.text)
                assert not "".join(part for part in parts if isinstance(part, str)).strip()
                assert "SKIP" not in block.text
        elif block.language == "text":
            assert block.text in TABLES.values(), "name it in SHOWN_TABLES, for a command to read"
        else:
            assert block.language in ("sh", "console", "cython")


def python_beginning(line):
    [code] = [block.text for block in blocks("python") if block.text.startswith(line)]
    return code


@pytest.mark.filterwarnings("ignore")
def test_the_dask_snippet_on_a_cluster_in_this_process():
    distributed = pytest.importorskip("distributed")
    beta, e = np.linspace(0, 1.4, 30), np.linspace(0, 0.9, 20)
    names = {"triangle_chart": triangle_chart, "beta": beta, "e": e}
    loopback = {"protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, processes=False, **loopback
    ) as cluster:
        code, count = re.subn(r"tcp://[\w:]+", cluster.scheduler_address, python_beginning(ON_DASK))
        assert count == 1
        exec(code, names)
        names["client"].close()
    assert_array_equal(names["chart"].max_multiplier, triangle_chart(beta, e).max_multiplier)


def test_the_slurm_snippet():
    ast.parse(python_beginning(ON_SLURM))
    pytest.skip("it needs SLURM, so only its syntax is checked")


def test_the_cython_snippet():
    [block] = blocks("cython")
    Path("yours.pyx").write_text(block.text)
    [call] = [span for span in SPANS if span.startswith("cythonize(")]
    imports = "import ceulib, setuptools\nfrom Cython.Build import cythonize\n"
    build = [sys.executable, "-c", f"{imports}setuptools.setup(ext_modules={call})"]
    done = subprocess.run(
        [*build, "build_ext", "--inplace"],
        env=os.environ | {"CFLAGS": "-O0 -g0"},
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr.decode()
    spec = importlib.machinery.PathFinder.find_spec("yours", [str(Path.cwd())])
    spec.loader.exec_module(yours := importlib.util.module_from_spec(spec))

    E, solved = np.linspace(-3, 3, 7), np.empty(7)
    yours.solve(E - 0.6 * np.sin(E), np.full(7, 0.6), solved)
    assert_allclose(solved, E, rtol=0, atol=1e-15)
    assert yours.sine_of_true_anomaly(np.pi / 2 - 0.6, 0.6) == pytest.approx(0.8, abs=1e-15)


@pytest.mark.parametrize(
    ("shown", "is_right"),
    [
        ("L1  0.25 stable\nL2 1.5e-3 in 12 steps", True),
        ("L1 0.2501 ... L2 ...", True),
        ("... 1.6e-3 ... steps", True),
        ("L1 0.2502 ...", False),
        ("L1 -0.25 ...", False),
        ("L1 0.25 unstable ...", False),
        ("... 13 steps", False),
        ("L1 0.25 stable", False),
        ("... L2 ... L1 ...", False),
        ("... steps ... steps", False),
    ],
)
def test_wrong_output_is_noticed(shown, is_right):
    assert agrees(shown, "L1 0.25 stable\nL2 1.5e-03 in 12 steps\n") == is_right
