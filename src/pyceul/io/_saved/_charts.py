"""Linear and nonlinear charts."""

from functools import partial
from typing import Any

import numpy as np

from pyceul.io._saved._entries import ANY, Entries, pieces
from pyceul.io._saved._shared import read_codes
from pyceul.stability import Boundary, Chart, NonlinearChart

_CURVES = {"boundaries": "boundary_points", "asymptotes": "asymptote_points"}


def chart_entries(chart: Chart) -> Entries:
    header: dict[str, Any] = {"problem": chart.problem, "inputs": chart.inputs}
    header["axes"] = list(chart.axes)
    arrays: dict[str, Any] = {f"axis_{i}": values for i, values in enumerate(chart.axes.values())}
    arrays |= {"kind": chart._codes, "max_multiplier": chart.max_multiplier, "period": chart.period}
    for name, points in _CURVES.items():
        curves = getattr(chart, name)
        header[name] = [{"kind": curve.kind, "length": len(curve.points)} for curve in curves]
        arrays[points] = np.concatenate([np.empty((0, 2)), *(c.points for c in curves)])
    return Entries(header, arrays | {"multipliers": chart.multipliers})


def read_chart(entries: Entries) -> Chart:
    return Chart(**_read_shared(entries))


def nonlinear_entries(chart: NonlinearChart) -> Entries:
    arrays = {"megno": chart.megno, "survival_time": chart.survival_time}
    return chart_entries(chart) | Entries({"duration": chart.duration}, arrays)


def read_nonlinear(entries: Entries) -> NonlinearChart:
    shared = _read_shared(entries)
    shape = shared["max_multiplier"].shape
    return NonlinearChart(
        **shared,
        duration=float(entries.value("duration", float, int)),
        survival_time=entries.floats("survival_time", *shape),
        megno=entries.floats_if_any("megno", *shape),
    )


def _read_shared(entries: Entries) -> dict[str, Any]:
    names = entries.listed("axes", str)
    if not len(names) == len(set(names)) == 2:
        raise ValueError(f"axes must be two different names, got {names!r:.60}")
    axes = {name: entries.finite(f"axis_{i}", ANY) for i, name in enumerate(names)}
    shape = tuple(len(values) for values in axes.values())
    period = entries.floats("period", ANY, ANY)
    if any(own not in (1, length) for own, length in zip(period.shape, shape, strict=True)):
        raise ValueError(f"period has the shape {period.shape}, which does not fit the rest")
    has_multipliers = "multipliers" in entries.arrays
    asymptotes = _read_curves(entries, "asymptotes") if "asymptotes" in entries.header else []
    return {
        "axes": axes,
        "max_multiplier": entries.floats("max_multiplier", *shape),
        "period": period,
        "multipliers": entries.array("multipliers", np.complex128, *shape, ANY)
        if has_multipliers
        else None,
        "problem": entries.value("problem", str),
        "inputs": entries.value("inputs", dict),
        "_codes": read_codes(entries, "kind", *shape),
        "_trace_boundaries": partial(tuple, _read_curves(entries, "boundaries")),
        "_trace_asymptotes": partial(tuple, asymptotes),
    }


def _read_curves(entries: Entries, name: str) -> list[Boundary]:
    curves = [Entries(curve) for curve in entries.listed(name, dict)]
    lengths = [curve.value("length", int) for curve in curves]
    points = pieces(entries.floats(_CURVES[name], ANY, 2), lengths)
    return [Boundary(c.value("kind", str), own) for c, own in zip(curves, points, strict=True)]
