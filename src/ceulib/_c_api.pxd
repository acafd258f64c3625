# Declarations of csrc/ceulib.h, which documents them.
from libc.stdint cimport int32_t, int64_t, uint8_t

from ceulib._elementwise cimport ceu_call, ceu_function


cdef extern from "ceulib.h" nogil:
    ctypedef enum ceu_result:
        CEU_OK
        CEU_NO_MEMORY
        CEU_INTERRUPTED

    enum:
        CEU_PENDULUM_DIMENSION
        CEU_PENDULUM_PARAMETERS
        CEU_RESTRICTED_COLUMNS
        CEU_RESTRICTED_PARAMETERS
        CEU_TRIANGLE_DIMENSION
        CEU_TRIANGLE_PARAMETERS
        CEU_INVARIANT_COUNT
        CEU_NODES
        CEU_LOWEST_ORDER
        CEU_HIGHEST_ORDER
        CEU_HIGHEST_DOUBLE_DOUBLE_ORDER

    ctypedef struct ceu_members:
        size_t count
        double *state
        const double *parameters
        double *time
        const double *end
        uint8_t *outcome
        int64_t *steps

    ctypedef struct ceu_log:
        double *values
        size_t count, capacity, limit

    ctypedef struct ceu_records:
        size_t sample_count
        const double *sample_times
        double *samples
        ceu_log *points
        ceu_log *series
        ceu_log *events

    ctypedef struct ceu_event:
        pass

    ctypedef struct ceu_control:
        int32_t order
        double precision_bits, max_step, first_step, max_steps
        int32_t foresee, alone
        const ceu_event *events
        ceu_records records
        int (*interrupted)(void *context) noexcept nogil
        void *context

    ctypedef struct ceu_instruction:
        pass

    ctypedef struct ceu_term:
        pass

    ctypedef struct ceu_wave:
        pass

    ctypedef struct ceu_history:
        pass

    ctypedef struct ceu_part:
        pass

    ctypedef struct ceu_tape:
        int32_t dimension, parameter_count, event_count, constant_count, guard_count, may_be_blind
        int32_t literal_count, instruction_count, term_count, output_count, group_count
        int32_t wave_count, history_count, sum_count, part_count
        const double *literals
        const ceu_instruction *instructions
        const ceu_term *terms
        const int32_t *outputs
        const int32_t *group_sizes
        const ceu_wave *waves
        const ceu_history *histories
        const int32_t *part_counts
        const ceu_part *parts

    ctypedef struct ceu_bodies:
        int32_t count, massive_count
        const double *gm
        double near
        const double *radii
        double *closest

    ctypedef struct ceu_half_periods:
        size_t count, stride
        const double *matrices
        const double *accuracy

    ctypedef struct ceu_spectra:
        double worst_error
        uint8_t *kind
        double *max_multiplier
        double *error
        double *multipliers
        double *invariants

    enum:
        CEU_CENTRE_RECORD
        CEU_CENTRE_FACT_COUNT
        CEU_CENTRE_INTEGRALS

    const char *CEU_CENTRE_FACT_NAMES

    ctypedef struct ceu_centre_starts:
        double gm1
        double gm2
        double c
        size_t count
        const double *states
        double *facts
        double *records

    ctypedef struct ceu_centre_moments:
        size_t count
        const double *records
        const int64_t *orbits
        const double *times
        const double *phases
        double *states

    ctypedef struct ceu_kernels:
        void (*two_centres_prepare)(const ceu_centre_starts *) noexcept nogil
        void (*two_centres_states)(const ceu_centre_moments *) noexcept nogil
        ceu_result (*tape_integrate)(
            const ceu_tape *, const ceu_members *, const ceu_control *
        ) noexcept nogil
        ceu_result (*tape_evaluate)(
            const ceu_tape *, size_t, const double *, double *
        ) noexcept nogil
        ceu_result (*pendulum_integrate)(const ceu_members *, const ceu_control *) noexcept nogil
        ceu_result (*restricted_integrate)(
            int, const ceu_members *, const ceu_control *
        ) noexcept nogil
        ceu_result (*nbody_integrate)(
            const ceu_bodies *, const ceu_members *, const ceu_control *
        ) noexcept nogil
        void (*sum_series)(
            const double *, int, int, size_t, const int64_t *, const double *, double *
        ) noexcept nogil
        ceu_result (*triangle_integrate)(
            int, const ceu_members *, const ceu_control *
        ) noexcept nogil
        void (*reversible_multipliers)(
            const ceu_half_periods *, const ceu_spectra *
        ) noexcept nogil
        void (*family_multipliers)(
            const ceu_half_periods *, const double *, size_t, const double *, const ceu_spectra *
        ) noexcept nogil

    ctypedef struct ceu_build:
        const char *isa
        const ceu_kernels *by_parts[2]
        unsigned (*apply)(ceu_function, const ceu_call *) noexcept nogil

    const char *ceu_tape_fault(const ceu_tape *tape)
    const ceu_build *ceu_find_build(size_t index)
