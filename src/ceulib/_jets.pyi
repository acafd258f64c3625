from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

LOWEST_ORDER: int
HIGHEST_ORDERS: dict[int, int]
MOST_PAIRS: int

class Log:
    def __init__(self, limit: int) -> None: ...
    def __buffer__(self, flags: int, /) -> memoryview: ...

class Jet:
    @property
    def dimension(self) -> int: ...
    @property
    def parameter_count(self) -> int: ...
    @property
    def event_count(self) -> int: ...
    def integrate(
        self,
        state: NDArray[np.float64],
        parameters: NDArray[np.float64],
        time: NDArray[np.float64],
        end: NDArray[np.float64],
        outcome: NDArray[np.uint8],
        steps: NDArray[np.int64],
        *,
        order: int,
        precision_bits: float,
        max_step: float,
        first_step: float,
        max_steps: float,
        foresee: bool,
        alone: bool,
        events: NDArray[np.int32],
        sample_times: NDArray[np.float64],
        samples: NDArray[np.float64],
        point_log: Log | None,
        series_log: Log | None,
        event_log: Log | None,
        check: Callable[[], None],
    ) -> None: ...

class TriangleJet(Jet):
    def __init__(self, newtonian: bool) -> None: ...

class PendulumJet(Jet): ...

class RestrictedJet(Jet):
    def __init__(self, varied: bool) -> None: ...

class BodiesJet(Jet):
    def __init__(
        self,
        count: int,
        gm: NDArray[np.float64],
        near: float,
        radii: NDArray[np.float64] | None,
        closest: NDArray[np.float64],
    ) -> None: ...

class Tape(Jet):
    def __init__(
        self,
        dimension: int,
        parameter_count: int,
        event_count: int,
        constant_count: int,
        guard_count: int,
        may_be_blind: bool,
        literals: bytes,
        instructions: bytes,
        terms: bytes,
        outputs: bytes,
        group_sizes: bytes,
        waves: bytes,
        histories: bytes,
        part_counts: bytes,
        parts: bytes,
    ) -> None: ...
    @property
    def output_count(self) -> int: ...
    def evaluate(self, inputs: NDArray[np.float64], values: NDArray[np.float64]) -> None: ...

def sum_series(
    log: NDArray[np.float64],
    order: int,
    rows: NDArray[np.int64],
    times: NDArray[np.float64],
    values: NDArray[np.float64],
) -> None: ...
