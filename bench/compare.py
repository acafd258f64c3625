"""Print the comparison tables. Run it on a quiet machine, with `make bench`."""

import argparse
import importlib
import os
import platform
import sys
from importlib.metadata import version
from pathlib import Path

import ceulib

PACKAGES = "pyceul numpy scipy heyoka rebound celmech kepler.py exoplanet-core galpy"
# Each module has print_tables(), and may have draw_pictures(folder, what that returned).
PARTS = {
    "chart": "chart_tables",
    "pendulum": "pendulum_tables",
    "axisymmetric": "axisymmetric_tables",
    "three-body": "three_body_tables",
    "families": "family_tables",
    "cluster": "cluster_tables",
    "disturbing": "disturbing_tables",
    "secular": "secular_tables",
    "two-centres": "two_centres_tables",
    "normal-forms": "normal_form_tables",
    "reading": "reading_tables",
    "kernels": "kernel_tables",
    "taylor": "taylor_tables",
    "scale": "scale_tables",
}

if __name__ == "__main__":
    # The mpmath oracles are those of the tests.
    sys.path.append(str(Path(__file__).parents[1] / "tests"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS)
    parser.add_argument("--pictures", type=Path, metavar="FOLDER", help="draw the docs' plots")
    options = parser.parse_args()

    versions = ", ".join(f"{name} {version(name)}" for name in PACKAGES.split())
    print(f"{versions}; {platform.machine()}, {os.cpu_count()} cores, {ceulib.isa()}")
    for name in [options.only] if options.only else PARTS:
        part = importlib.import_module(PARTS[name])
        outcomes = part.print_tables()
        if options.pictures and hasattr(part, "draw_pictures"):
            part.draw_pictures(options.pictures, outcomes)
