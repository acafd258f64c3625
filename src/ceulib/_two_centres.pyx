# cython: language_level=3, boundscheck=False, wraparound=False, auto_pickle=False
"""The closed form of the problem of two fixed centres. csrc/two_centres.h documents the arrays.

Bounds checks are off so that an empty view has an address; the kernels never read it.
"""

from libc.stdint cimport int64_t

from ceulib._c_api cimport (
    CEU_CENTRE_FACT_COUNT,
    CEU_CENTRE_FACT_NAMES,
    CEU_CENTRE_INTEGRALS,
    CEU_CENTRE_RECORD,
    ceu_centre_moments,
    ceu_centre_starts,
    ceu_kernels,
)
from ceulib._kernels cimport kernels_for, require

FACTS = tuple(CEU_CENTRE_FACT_NAMES.decode().split())
INTEGRALS = CEU_CENTRE_INTEGRALS
RECORD = CEU_CENTRE_RECORD


def prepare(
    double gm1,
    double gm2,
    double c,
    const double[:, ::1] states not None,
    double[:, ::1] facts not None,
    double[:, ::1] records=None,
):
    """Fill in the facts and the record of each state; without `records`, its integrals alone."""
    cdef const ceu_kernels *kernels = kernels_for(2)
    cdef Py_ssize_t count = states.shape[0]
    cdef Py_ssize_t width = CEU_CENTRE_INTEGRALS if records is None else CEU_CENTRE_FACT_COUNT
    require(states.shape[1] == 6, "bad states")
    require(facts.shape[0] == count and facts.shape[1] == width, "bad facts")
    cdef ceu_centre_starts call = ceu_centre_starts(
        gm1, gm2, c, count, &states[0, 0], &facts[0, 0], NULL
    )
    if records is not None:
        require(records.shape[0] == count and records.shape[1] == CEU_CENTRE_RECORD, "bad records")
        call.records = &records[0, 0]
    with nogil:
        kernels.two_centres_prepare(&call)


def states_at(
    const double[:, ::1] records not None,
    const int64_t[::1] orbits not None,
    const double[:, ::1] moments not None,
    double[:, ::1] states not None,
):
    """Fill in a state for each row of `moments`, which is one time or two phases."""
    cdef const ceu_kernels *kernels = kernels_for(1)
    cdef Py_ssize_t k, count = orbits.shape[0]
    cdef bint known = True
    require(records.shape[1] == CEU_CENTRE_RECORD, "bad records")
    require(moments.shape[0] == count and 1 <= moments.shape[1] <= 2, "bad moments")
    require(states.shape[0] == count and states.shape[1] == 6, "bad states")
    for k in range(count):
        known &= 0 <= orbits[k] < records.shape[0]
    require(known, "an orbit has no record")
    cdef ceu_centre_moments call = ceu_centre_moments(
        count, &records[0, 0], &orbits[0], NULL, &moments[0, 0], &states[0, 0]
    )
    if moments.shape[1] == 1:
        call.times = &moments[0, 0]
    with nogil:
        kernels.two_centres_states(&call)
