# cython: language_level=3, boundscheck=False, wraparound=False, auto_pickle=False
"""Bindings of the Taylor stepper and its jets. They check shapes and release the GIL.

Arrays of numbers end in an axis of parts: length 1 for double, 2 for double-double.
Bounds checks are off so that an empty view has an address; the kernels never read it.
"""

from cpython.buffer cimport PyBuffer_FillInfo
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdlib cimport free

from ceulib._c_api cimport (
    CEU_HIGHEST_DOUBLE_DOUBLE_ORDER,
    CEU_HIGHEST_ORDER,
    CEU_INTERRUPTED,
    CEU_LOWEST_ORDER,
    CEU_NO_MEMORY,
    CEU_PENDULUM_DIMENSION,
    CEU_PENDULUM_PARAMETERS,
    CEU_RESTRICTED_COLUMNS,
    CEU_RESTRICTED_PARAMETERS,
    CEU_TRIANGLE_DIMENSION,
    CEU_TRIANGLE_PARAMETERS,
    ceu_bodies,
    ceu_control,
    ceu_event,
    ceu_history,
    ceu_instruction,
    ceu_kernels,
    ceu_log,
    ceu_members,
    ceu_part,
    ceu_records,
    ceu_result,
    ceu_tape,
    ceu_term,
    ceu_wave,
)
from ceulib._kernels cimport kernels_for, require, tape_fault

LOWEST_ORDER = CEU_LOWEST_ORDER
HIGHEST_ORDERS = {1: CEU_HIGHEST_ORDER, 2: CEU_HIGHEST_DOUBLE_DOUBLE_ORDER}
# Beyond this the N-body jet's offsets would not fit in 32 bits.
MOST_PAIRS = 1_000_000


cdef class Poll:
    """Lets a kernel notice Ctrl-C, or whatever `check` raises, and keeps the exception."""

    cdef object check, exception

    cdef int raise_for(self, ceu_result result) except -1:
        if result == CEU_INTERRUPTED:
            raise self.exception
        if result == CEU_NO_MEMORY:
            raise MemoryError("no memory for the integration")
        return 0


cdef int interrupted(void *context) noexcept with gil:
    cdef Poll poll = <Poll>context
    try:
        PyErr_CheckSignals()
        poll.check()
    except BaseException as exception:
        poll.exception = exception
        return 1
    return 0


cdef class Log:
    """Doubles that one integration writes. Afterwards it is a buffer of bytes."""

    cdef ceu_log log
    cdef bint used

    def __cinit__(self, size_t limit):
        self.log.limit = limit

    def __dealloc__(self):
        free(self.log.values)

    def __getbuffer__(self, Py_buffer *view, int flags):
        self.used = True
        PyBuffer_FillInfo(view, self, self.log.values, self.log.count * sizeof(double), 0, flags)


cdef ceu_log *claim(Log log) except? NULL:
    if log is None:
        return NULL
    require(not log.used, "a log serves one integration")
    log.used = True
    return &log.log


cdef class Jet:
    """A system that the stepper can integrate."""

    cdef readonly int dimension, parameter_count, event_count

    cdef ceu_result run(
        self, const ceu_kernels *kernels, const ceu_members *members, const ceu_control *control
    ) noexcept nogil:
        return CEU_NO_MEMORY

    cdef int check_ready(self, Py_ssize_t parts) except -1:
        return 0

    def integrate(
        self,
        double[:, :, ::1] state not None,
        const double[:, :, ::1] parameters not None,
        double[:, ::1] time not None,
        const double[:, ::1] end not None,
        uint8_t[::1] outcome not None,
        int64_t[::1] steps not None,
        *,
        int32_t order,
        double precision_bits,
        double max_step,
        double first_step,
        double max_steps,
        bint foresee,
        bint alone,
        const int32_t[:, ::1] events not None,
        const double[:, ::1] sample_times not None,
        double[:, :, :, ::1] samples not None,
        Log point_log,
        Log series_log,
        Log event_log,
        check,
    ):
        """Advance `state` and `time` in place, and fill the rest. ceulib.h explains the options."""
        cdef Py_ssize_t count = state.shape[0], parts = state.shape[2]
        cdef const ceu_kernels *kernels = kernels_for(parts)
        self.check_ready(parts)
        require(state.shape[1] == self.dimension, "the state has the wrong dimension")
        require(parameters.shape[1] == self.parameter_count, "wrong number of parameters")
        require(parameters.shape[2] == samples.shape[3] == parts, "the arrays differ in precision")
        require(time.shape[1] == end.shape[1] == sample_times.shape[1] == 2, "times have two parts")
        require(
            count == parameters.shape[0] == time.shape[0] == end.shape[0]
            and count == outcome.shape[0] == steps.shape[0] == samples.shape[0],
            "the arrays differ in length",
        )
        require(
            samples.shape[1] == sample_times.shape[0] and samples.shape[2] == self.dimension,
            "the samples have the wrong shape",
        )
        require(events.shape[0] == self.event_count and events.shape[1] == 2, "wrong events")
        require(LOWEST_ORDER <= order <= HIGHEST_ORDERS[parts], "the order is out of range")
        require(max_step > 0 and max_steps > 0 and precision_bits > 0, "bad step control")

        cdef Poll poll = Poll()
        poll.check = check
        cdef ceu_records records = ceu_records(
            sample_times.shape[0], &sample_times[0, 0], &samples[0, 0, 0, 0],
            claim(point_log), claim(series_log), claim(event_log),
        )
        cdef ceu_control control = ceu_control(
            order, precision_bits, max_step, first_step, max_steps, foresee, alone,
            <const ceu_event *>&events[0, 0], records, interrupted, <void *>poll,
        )
        cdef ceu_members members = ceu_members(
            count, &state[0, 0, 0], &parameters[0, 0, 0], &time[0, 0], &end[0, 0],
            &outcome[0], &steps[0],
        )
        cdef ceu_result result
        with nogil:
            result = self.run(kernels, &members, &control)
        poll.raise_for(result)


cdef class TriangleJet(Jet):
    """The hand-written jet of Lagrange's triangle under a power law."""

    cdef bint newtonian

    def __cinit__(self, bint newtonian):
        self.newtonian = newtonian
        self.dimension = CEU_TRIANGLE_DIMENSION
        self.parameter_count = CEU_TRIANGLE_PARAMETERS

    def __reduce__(self):
        return TriangleJet, (self.newtonian,)

    cdef ceu_result run(
        self, const ceu_kernels *kernels, const ceu_members *members, const ceu_control *control
    ) noexcept nogil:
        return kernels.triangle_integrate(self.newtonian, members, control)


cdef class PendulumJet(Jet):
    """The hand-written jet of a rigid body's tilt out of its plane, in double precision."""

    def __cinit__(self):
        self.dimension = CEU_PENDULUM_DIMENSION
        self.parameter_count = CEU_PENDULUM_PARAMETERS

    cdef int check_ready(self, Py_ssize_t parts) except -1:
        return require(parts == 1, "the pendulum's jet is in double precision only")

    cdef ceu_result run(
        self, const ceu_kernels *kernels, const ceu_members *members, const ceu_control *control
    ) noexcept nogil:
        return kernels.pendulum_integrate(members, control)


cdef class RestrictedJet(Jet):
    """The hand-written jet of the circular restricted problem, in double precision."""

    cdef bint varied

    def __cinit__(self, bint varied):
        self.varied = varied
        self.dimension = 6 * (1 + varied * CEU_RESTRICTED_COLUMNS)
        self.parameter_count = CEU_RESTRICTED_PARAMETERS

    def __reduce__(self):
        return RestrictedJet, (self.varied,)

    cdef int check_ready(self, Py_ssize_t parts) except -1:
        return require(parts == 1, "the restricted problem's jet is in double precision only")

    cdef ceu_result run(
        self, const ceu_kernels *kernels, const ceu_members *members, const ceu_control *control
    ) noexcept nogil:
        return kernels.restricted_integrate(self.varied, members, control)


cdef class BodiesJet(Jet):
    """The hand-written jet of point masses. An integration fills `closest`."""

    cdef ceu_bodies bodies
    cdef const double[:, ::1] gm
    cdef tuple views

    def __cinit__(
        self,
        int32_t count,
        const double[:, ::1] gm not None,
        double near,
        const double[::1] radii,
        double[:, ::1] closest not None,
    ):
        require(0 <= gm.shape[0] <= count <= MOST_PAIRS, "wrong number of bodies")
        cdef int64_t pairs = gm.shape[0] * (2 * count - gm.shape[0] - 1) // 2
        require(closest.shape[0] == pairs <= MOST_PAIRS and closest.shape[1] == 2, "wrong pairs")
        require(radii is None or radii.shape[0] == count, "wrong number of radii")
        self.gm = gm
        self.views = (radii, closest)
        self.dimension = 6 * count
        self.event_count = 2 * pairs if near > 0 or radii is not None else 0
        self.bodies = ceu_bodies(count, gm.shape[0], &gm[0, 0], near, NULL, &closest[0, 0])
        if radii is not None:
            self.bodies.radii = &radii[0]

    cdef int check_ready(self, Py_ssize_t parts) except -1:
        return require(self.gm.shape[1] == parts, "gm and the state differ in precision")

    cdef ceu_result run(
        self, const ceu_kernels *kernels, const ceu_members *members, const ceu_control *control
    ) noexcept nogil:
        return kernels.nbody_integrate(&self.bodies, members, control)


cdef class Tape(Jet):
    """A checked list of operations. Its tables are bytes, so nothing can change them later."""

    cdef ceu_tape tape
    cdef tuple arguments

    def __cinit__(
        self,
        int32_t dimension,
        int32_t parameter_count,
        int32_t event_count,
        int32_t constant_count,
        int32_t guard_count,
        bint may_be_blind,
        bytes literals not None,
        bytes instructions not None,
        bytes terms not None,
        bytes outputs not None,
        bytes group_sizes not None,
        bytes waves not None,
        bytes histories not None,
        bytes part_counts not None,
        bytes parts not None,
    ):
        counts = (
            dimension, parameter_count, event_count, constant_count, guard_count, may_be_blind
        )
        tables = (
            literals, instructions, terms, outputs, group_sizes, waves, histories, part_counts,
            parts,
        )
        require(max(map(len, tables)) < 1 << 30, "malformed tape: a table is too long")
        self.arguments = counts + tables
        self.dimension = dimension
        self.parameter_count = parameter_count
        self.event_count = event_count - guard_count
        self.tape = ceu_tape(
            dimension, parameter_count, event_count, constant_count, guard_count, may_be_blind,
            len(literals) // sizeof(double), len(instructions) // sizeof(ceu_instruction),
            len(terms) // sizeof(ceu_term), len(outputs) // sizeof(int32_t),
            len(group_sizes) // sizeof(int32_t), len(waves) // sizeof(ceu_wave),
            len(histories) // sizeof(ceu_history),
            len(part_counts) // sizeof(int32_t), len(parts) // sizeof(ceu_part),
            <const double *><const char *>literals,
            <const ceu_instruction *><const char *>instructions,
            <const ceu_term *><const char *>terms,
            <const int32_t *><const char *>outputs,
            <const int32_t *><const char *>group_sizes,
            <const ceu_wave *><const char *>waves,
            <const ceu_history *><const char *>histories,
            <const int32_t *><const char *>part_counts,
            <const ceu_part *><const char *>parts,
        )
        cdef const char *fault = tape_fault(&self.tape)
        if fault != NULL:
            raise ValueError(f"malformed tape: {fault.decode()}")

    def __reduce__(self):
        return Tape, self.arguments

    @property
    def output_count(self):
        return self.tape.output_count - self.tape.guard_count

    cdef int check_ready(self, Py_ssize_t parts) except -1:
        return require(self.tape.sum_count > 0, "the system needs one output for each component")

    cdef ceu_result run(
        self, const ceu_kernels *kernels, const ceu_members *members, const ceu_control *control
    ) noexcept nogil:
        return kernels.tape_integrate(&self.tape, members, control)

    def evaluate(self, const double[:, :, ::1] inputs not None, double[:, :, ::1] values not None):
        """Fill `values` with the outputs for each row of (state, time, parameters)."""
        cdef const ceu_kernels *kernels = kernels_for(inputs.shape[2])
        require(inputs.shape[1] == self.dimension + 1 + self.parameter_count, "wrong input count")
        require(
            values.shape[0] == inputs.shape[0]
            and values.shape[1] == self.output_count
            and values.shape[2] == inputs.shape[2],
            "values has the wrong shape",
        )
        cdef ceu_result result
        with nogil:
            result = kernels.tape_evaluate(
                &self.tape, inputs.shape[0], &inputs[0, 0, 0], &values[0, 0, 0]
            )
        Poll().raise_for(result)


def sum_series(
    const double[:, ::1] log not None,
    int order,
    const int64_t[::1] rows not None,
    const double[:, ::1] times not None,
    double[:, :, ::1] values not None,
):
    """Fill `values` with the sums of the logged series that `rows` names, at `times`."""
    cdef const ceu_kernels *kernels = kernels_for(values.shape[2])
    cdef Py_ssize_t i, width = 3 + values.shape[1] * (order + 1) * values.shape[2]
    require(0 <= order <= CEU_HIGHEST_DOUBLE_DOUBLE_ORDER and log.shape[1] == width, "wrong log")
    require(rows.shape[0] == times.shape[0] == values.shape[0], "the arrays differ in length")
    require(times.shape[1] == 2, "times have two parts")
    for i in range(rows.shape[0]):
        require(0 <= rows[i] < log.shape[0], "no such row")
    with nogil:
        kernels.sum_series(
            &log[0, 0], values.shape[1], order, rows.shape[0], &rows[0], &times[0, 0],
            &values[0, 0, 0],
        )
