"""Print the comparison tables. Run it on a quiet machine, with `make bench`."""

import argparse
import os
import platform
import sys
from importlib.metadata import version
from pathlib import Path

import ceulib

PACKAGES = "pyceul numpy scipy heyoka rebound celmech kepler.py exoplanet-core"

if __name__ == "__main__":
    # The mpmath oracles are those of the tests.
    sys.path.append(str(Path(__file__).parents[1] / "tests"))
    import chart_tables
    import kernel_pictures
    import kernel_tables
    import pendulum_tables
    import taylor_pictures
    import taylor_tables

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["chart", "kernels", "pendulum", "taylor"])
    parser.add_argument("--pictures", type=Path, metavar="FOLDER", help="draw the docs' plots")
    options = parser.parse_args()

    versions = ", ".join(f"{name} {version(name)}" for name in PACKAGES.split())
    print(f"{versions}; {platform.machine()}, {os.cpu_count()} cores, {ceulib.isa()}")
    if options.only in (None, "chart"):
        chart_tables.print_tables()
    if options.only in (None, "kernels"):
        outcomes = kernel_tables.print_tables()
        if options.pictures:
            kernel_pictures.draw_speed(outcomes, options.pictures / "kernel-speed.png")
            kernel_pictures.draw_accuracy(options.pictures / "kernel-accuracy.png")
    if options.only in (None, "pendulum"):
        pendulum_tables.print_tables()
    if options.only in (None, "taylor"):
        taylor_tables.print_tables()
        if options.pictures:
            taylor_pictures.draw_energy_error(options.pictures / "energy-error.png")
