"""Classical celestial mechanics and the stability of motion.

The submodules are imported on first use.
"""

from __future__ import annotations

import importlib as _importlib
import os as _os
import typing as _typing

from pyceul._errors import (
    ConvergenceError,
    FileFormatError,
    IntegrationError,
    PyceulError,
    PyceulWarning,
    TraceError,
)
from pyceul._version import __version__

if _typing.TYPE_CHECKING:
    from pyceul import (
        axisymmetric,
        io,
        kepler,
        nbody,
        planets,
        rigidbody,
        separable,
        series,
        special,
        stability,
        taylor,
        threebody,
        twocentre,
    )

__all__ = [
    "ConvergenceError",
    "FileFormatError",
    "IntegrationError",
    "PyceulError",
    "PyceulWarning",
    "TraceError",
    "__version__",
    "axisymmetric",
    "io",
    "kepler",
    "load",
    "nbody",
    "planets",
    "rigidbody",
    "separable",
    "series",
    "special",
    "stability",
    "taylor",
    "threebody",
    "twocentre",
]


def load(path: str | _os.PathLike[str]) -> _typing.Any:
    """Read a result that its ``save`` method wrote as ``.npz``.

    Parameters
    ----------
    path : path-like

    Returns
    -------
    object
        The chart, periodic orbit, family, solution, ensemble or trajectory that was saved, with the
        same type and the same bits. Nothing in the file is unpickled or run as Python.

    Raises
    ------
    FileFormatError
        If the file is damaged, of another kind, or from a newer pyceul.

    Examples
    --------
    >>> import pyceul
    >>> pyceul.threebody.triangle_chart([0.5, 1.3], [0.1]).save("small.npz")
    >>> pyceul.load("small.npz").stable.tolist()
    [[True], [False]]
    """
    from pyceul.io._saved._kinds import read_result

    return read_result(path)


def __getattr__(name: str) -> _typing.Any:
    if name in __all__:
        return _importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
