/* The C interface of the kernels. Nothing here needs Python.
 *
 * Every kernel exists once for each instruction set and precision; ceu_find_build hands out the
 * tables. A "number" is `parts` consecutive doubles whose sum is its value: one in double
 * precision, two in double-double. Times always have two parts.
 * All kernels are reentrant, and a member's result never depends on the other members of a call.
 */
#ifndef CEULIB_H
#define CEULIB_H

#include "elementwise.h"
#include "two_centres.h"

#include <stddef.h>
#include <stdint.h>

/* How a whole call ended. */
typedef enum { CEU_OK, CEU_NO_MEMORY, CEU_INTERRUPTED } ceu_result;

/* How one member's integration ended. After a failure its last good state and time are kept. */
typedef enum {
    CEU_REACHED_END,
    CEU_REACHED_EVENT,
    CEU_NOT_FINITE,
    CEU_STEP_VANISHED,
    CEU_STEP_LIMIT,
    CEU_LOG_FULL
} ceu_outcome;

/* Independent initial value problems of one system. */
typedef struct {
    size_t count;
    double *state;            /* [count][dimension] numbers, in and out */
    const double *parameters; /* [count][parameter_count] numbers */
    double *time;             /* [count][2], in and out */
    const double *end;        /* [count][2]; may lie before the start */
    uint8_t *outcome;         /* [count] out, a ceu_outcome */
    int64_t *steps;           /* [count] out */
} ceu_members;

/* Rows of doubles that grow as they are written. The caller frees `values`. */
typedef struct {
    double *values;
    size_t count, capacity;
    size_t limit; /* a member that finds more doubles than this ends with CEU_LOG_FULL */
} ceu_log;

/* What to record on the way. None of it changes the steps, and any pointer may be NULL. */
typedef struct {
    size_t sample_count;
    const double *sample_times; /* [sample_count][2], rising */
    double
        *samples; /* [members][sample_count][dimension] numbers; those not reached are untouched */
    ceu_log *points; /* the start of each step: time[2], state */
    ceu_log *series; /* each step: time[2], unit, and for each component order + 1 coefficients */
    ceu_log *events; /* member, event, time[2], state */
} ceu_records;

/* An event is a change of sign of one of the system's event functions, after the start. */
typedef struct {
    int32_t
        direction;    /* 1 or -1: only where it rises, or falls, as the integration goes; 0: both */
    int32_t terminal; /* the member ends at this occurrence; 0 for never */
} ceu_event;

typedef struct {
    int32_t order;         /* from CEU_LOWEST_ORDER up; some jets fix their own */
    double precision_bits; /* the last term of a step is this far below the state */
    double max_step;       /* positive; may be infinite */
    double first_step;     /* an upper bound on it, or 0 to start with care */
    double max_steps;      /* for each member */
    int32_t foresee;       /* give up once the pace so far shows that max_steps will not do */
    int32_t
        alone; /* a single member may use all the lanes, and so get other bits than in company */
    const ceu_event *events; /* one for each event function */
    ceu_records records;
    /* Called every few milliseconds unless NULL. A non-zero answer abandons the call. */
    int (*interrupted)(void *context);
    void *context;
} ceu_control;

enum { CEU_LOWEST_ORDER = 6, CEU_HIGHEST_ORDER = 26, CEU_HIGHEST_DOUBLE_DOUBLE_ORDER = 44 };

typedef enum {
    CEU_SUM,        /* the `second` terms that start at index `first` */
    CEU_DIVIDE,     /* first / second */
    CEU_POWER,      /* first ** second */
    CEU_HALF_POWER, /* the same, where second is half an odd number below 16 in size */
    CEU_ARCTAN2,    /* the angle of the point (second, first) */
    /* Functions of `first`. */
    CEU_SQRT,
    CEU_EXP,
    CEU_EXPM1,
    CEU_LOG,
    CEU_LOG1P,
    CEU_SIN,
    CEU_COS,
    CEU_ARCTAN,
    CEU_TANH,
    CEU_OPERATION_COUNT
} ceu_operation;

typedef struct {
    int32_t operation, first, second;
} ceu_instruction;

/* weight * left * right, or weight * left where right is -1. */
typedef struct {
    int32_t weight, left, right;
} ceu_term;

/* The kinds of history, which series.h explains. In the last two, `left` is the time.
 *
 * Turns are the chains of the sine and the cosine of a component, and come in those pairs. The
 * first combinations are theirs, in order: each has two parts, the component and then the turn. */
typedef enum {
    CEU_SQUARE_HISTORY,
    CEU_PRODUCT_HISTORY,
    CEU_TURN_HISTORY,
    CEU_CHAIN_HISTORY,
    CEU_POWER_HISTORY,
    CEU_TIME_PRODUCT_HISTORY,
    CEU_TIME_CHAIN_HISTORY,
    CEU_HISTORY_KINDS
} ceu_history_kind;

typedef struct {
    int32_t kind, left, right; /* left and right are rows */
    int32_t exponent;          /* a slot */
} ceu_history;

/* A sine, cosine or exponential of frequency * time + phase, whose series is known in advance. All
 * four are slots: its first two derivatives by that argument, and -1 or, for an exponential, 1. */
typedef struct {
    int32_t slope, curvature, sign, frequency;
} ceu_wave;

enum { CEU_MOST_PARTS = 6 };

/* One part of a linear combination: the value in a slot, times a row. */
typedef struct {
    int32_t weight, row;
} ceu_part;

/* A function of (state, time, parameters), and the recurrences of its Taylor series.
 *
 * Values are computed in slots, which are in order: the state, the time, the parameters, the
 * literals, and the result of each instruction. The first `constant_count` instructions depend on
 * neither state nor time. `outputs` lists the slots of the rates, and then of the event functions.
 *
 * Series are held in rows: the state, the time, the parameters, the waves, the histories (sorted by
 * kind) and the combinations, of which the last are the event functions. Beyond order 0 each
 * combination is linear in earlier rows, and so is each rate. `part_counts` gives the number of
 * parts of each combination, and then of each rate. A tape without them can only be evaluated.
 *
 * The state is cut into consecutive groups, each held to its own relative accuracy.
 */
typedef struct {
    int32_t dimension, parameter_count, event_count, constant_count;
    /* The last of the event functions are no events, but arguments of functions that saturate. */
    int32_t guard_count;
    int32_t may_be_blind; /* it has a function whose series may not see a kink or a switch ahead */
    int32_t literal_count, instruction_count, term_count, output_count, group_count;
    int32_t wave_count, history_count, sum_count, part_count;
    const double *literals;
    const ceu_instruction *instructions;
    const ceu_term *terms;
    const int32_t *outputs;
    const int32_t *group_sizes;
    const ceu_wave *waves;
    const ceu_history *histories;
    const int32_t *part_counts; /* [sum_count] */
    const ceu_part *parts;
} ceu_tape;

/* Return NULL for a tape that is safe to run, and otherwise what is wrong with it. */
const char *ceu_tape_fault(const ceu_tape *tape);

/* Point masses. The state is [count][6], and the bodies with mass come first. The pairs are each
 * of those with every later body, in that order. */
typedef struct {
    int32_t count, massive_count;
    const double *gm; /* [massive_count] numbers */
    /* Unless both are 0, there are two event functions for each pair. The first half rise through
     * zero at the least distances, or at least at those below `near`. The second half are the
     * squares of the distances, less the square of the sum of the two `radii`. */
    double near;
    const double *radii; /* [count], or NULL */
    double *closest; /* [pairs][2] out: the least distance at the start of a step, and its time */
} ceu_bodies;

/* Lagrange's triangle: the state is (w, w') and four columns (X, X', Y, Y'), and the
 * parameters are (lambda, G, N). The equations are in triangle.c. */
enum { CEU_TRIANGLE_DIMENSION = 18, CEU_TRIANGLE_PARAMETERS = 3 };

/* A rigid body's tilt: the state is (r, r') and four columns (M1, M2, Z), and the parameters are
 * (L, G, the coupling, E). The equations are in pendulum.c. */
enum { CEU_PENDULUM_DIMENSION = 14, CEU_PENDULUM_PARAMETERS = 4 };

/* The restricted problem: the state is (x, y, z, vx, vy, vz), alone or with two columns of its
 * variations. The parameters are mu, and 0 for an origin at the barycentre or 1 at the secondary.
 */
enum { CEU_RESTRICTED_COLUMNS = 2, CEU_RESTRICTED_PARAMETERS = 2 };

/* What the multipliers say. The values are stored in users' files, so they never change. */
typedef enum {
    CEU_ELLIPTIC = 0,
    CEU_BOUNDARY = 1,
    CEU_DIVERGENT = 2,
    CEU_PERIOD_DOUBLING = 3,
    CEU_OSCILLATORY = 4,
    CEU_FAILED = 5
} ceu_kind;

/* det a, det d, det b, det c, the discriminant and the sum: see reversible.h. */
enum { CEU_INVARIANT_COUNT = 6 };

/* Half-period solutions of X'' - 2 Y' = a(t) X, Y'' + 2 X' = b(t) Y with even a and b. They start
 * as the unit vectors of the canonical variables (X, Y', X' - 2Y, -Y). */
typedef struct {
    size_t count, stride;   /* matrix i starts at number i * stride */
    const double *matrices; /* four solutions (X, X', Y, Y') */
    const double *accuracy; /* [count] error of an entry, relative to the largest in its column */
} ceu_half_periods;

/* Where to write what the matrices say. The last three arrays may be NULL. */
typedef struct {
    double
        worst_error; /* a larger error, relative to max_multiplier, makes the kind CEU_BOUNDARY */
    uint8_t *kind;   /* a ceu_kind for each member */
    double *max_multiplier;
    double *error;       /* bound on the absolute error of the multipliers */
    double *multipliers; /* [members][4][2]: real and imaginary parts */
    double *invariants;  /* [members][CEU_INVARIANT_COUNT], each 0 if it is lost in its error */
} ceu_spectra;

/* The number of matrices that describe one family. */
enum { CEU_NODES = 16 };

typedef struct {
    /* Integrate state' = tape(state, time, parameters). Needs its series. */
    ceu_result (*tape_integrate)(const ceu_tape *, const ceu_members *, const ceu_control *);
    /* inputs: [count][dimension + 1 + parameter_count] numbers; values: [count][output_count]. */
    ceu_result (*tape_evaluate)(const ceu_tape *, size_t count, const double *inputs,
                                double *values);
    ceu_result (*nbody_integrate)(const ceu_bodies *, const ceu_members *, const ceu_control *);
    /* Sum logged series: for each of `count` times, [count][2], those of the row that `rows` names.
     * values: [count][dimension] numbers. */
    void (*sum_series)(const double *log, int dimension, int order, size_t count,
                       const int64_t *rows, const double *times, double *values);
    /* With `newtonian` set, N is taken to be 2. */
    ceu_result (*triangle_integrate)(int newtonian, const ceu_members *, const ceu_control *);
    void (*reversible_multipliers)(const ceu_half_periods *, const ceu_spectra *);
    /* Classify each family at each of the points, which lie in [-1, 1]; the points vary fastest.
     * `transform`, [CEU_NODES][CEU_NODES], takes values at the nodes to Chebyshev coefficients.
     * In double precision only. */
    void (*family_multipliers)(const ceu_half_periods *nodes, const double *transform,
                               size_t point_count, const double *points, const ceu_spectra *);
    /* In double precision only. */
    ceu_result (*pendulum_integrate)(const ceu_members *, const ceu_control *);
    ceu_result (*restricted_integrate)(int varied, const ceu_members *, const ceu_control *);
    /* In double-double only, though its arrays hold plain doubles. */
    void (*two_centres_prepare)(const ceu_centre_starts *);
    /* In double precision only. */
    void (*two_centres_states)(const ceu_centre_moments *);
} ceu_kernels;

typedef struct {
    const char *isa;
    const ceu_kernels *by_parts[2]; /* double, double-double */
    /* Run an element-wise function, and return the ceu_flag bits of what happened. */
    unsigned (*apply)(ceu_function, const ceu_call *);
} ceu_build;

/* Return the builds that this CPU can run, slowest first, and NULL past the last. */
const ceu_build *ceu_find_build(size_t index);

#endif
