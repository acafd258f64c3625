import numpy as np
from numpy.typing import NDArray

FACTS: tuple[str, ...]
INTEGRALS: int
RECORD: int

def prepare(
    gm1: float,
    gm2: float,
    c: float,
    states: NDArray[np.float64],
    facts: NDArray[np.float64],
    records: NDArray[np.float64] | None = None,
) -> None: ...
def states_at(
    records: NDArray[np.float64],
    orbits: NDArray[np.int64],
    moments: NDArray[np.float64],
    states: NDArray[np.float64],
) -> None: ...
