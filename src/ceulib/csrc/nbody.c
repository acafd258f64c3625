/* The hand-written jet of point masses, with the lanes running over pairs.
 *
 * For each pair, d is the separation, s = d . d, g = s^(-3/2), and the pull is d g. The state is
 * packed: each body's position has its own rows, and after all those come the velocities. So
 * separations and pulls pass between the two layouts by transposing.
 */
#include "variant.h"

enum { HIGHEST_ORDER = CEU_PARTS == 1 ? CEU_HIGHEST_ORDER : CEU_HIGHEST_DOUBLE_DOUBLE_ORDER };

#include "stepper.h"

/* The rows of one vector of pairs. A history is built where its result will be. */
typedef struct {
    series d[3], squares[3], s, g, pull[3];
} pair_rows;

enum { ROWS_A_BODY = (3 + LANES - 1) / LANES };

typedef struct {
    const num *from[LANES], *to[LANES]; /* the first row of each lane's two bodies */
    num pulls[ROWS_A_BODY][LANES];      /* of one order, laid out as positions */
    num per_s;
    vec per_length; /* a power of two that brings d to about 1, so that g stays within range */
    vec contact;    /* the sum of the radii */
    vec closest, when;
} pair_vector;

/* One term of a body's acceleration. */
typedef struct {
    const num *pull;
    double gm[CEU_PARTS];
} attraction;

typedef struct {
    const ceu_bodies *bodies;
    int order, pair_count, pair_vectors, coordinate_rows, partners, first_event_row;
    double precision_bits;
    pair_rows *rows;
    pair_vector *pairs;
    attraction *attractions; /* [bodies][partners] */
    scaled_reciprocal over[TERMS];
} cluster;

/* The differences of the numbers that lie `at` places into the bodies' rows. */
INLINE void separate(const pair_vector *pair, ptrdiff_t at, num *d)
{
    for (int row = 0; row < ROWS_A_BODY; row++, at += TERMS) {
        num differences[LANES];
        EACH_LANE (lane) differences[lane] = n_sub(pair->to[lane][at], pair->from[lane][at]);
        n_transpose(differences);
        for (int axis = row * LANES; axis < 3 && axis < (row + 1) * LANES; axis++)
            d[axis] = differences[axis % LANES];
    }
}

/* The carries of the compensated sums are put back, which keeps the digits of a close pair. */
static void start_pair(ptrdiff_t to_carries, pair_vector *pair, pair_rows *own, vec unit, vec time)
{
    num rounded[3], carried[3];
    separate(pair, 0, rounded);
    separate(pair, to_carries, carried);
    vec size = v_all(0);
    for (int axis = 0; axis < 3; axis++) {
        own->d[axis][0] = n_add(rounded[axis], carried[axis]);
        size = v_max(size, n_size(own->d[axis][0]));
    }
    pair->per_length = 1 / v_binade(size);
    num s = n_all(0);
    for (int axis = 0; axis < 3; axis++) {
        num d = own->d[axis][0] = n_scale(own->d[axis][0], pair->per_length);
        s = n_fma(d, d, s);
    }
    num length = n_sqrt(s);
    own->s[0] = s;
    pair->per_s = n_div(n_all(1), s);
    /* g carries the unit of time and the true length, so the pulls are changes of velocity. */
    own->g[0] = n_scale(n_div(n_from(unit * pair->per_length), n_mul(s, length)), pair->per_length);
    for (int axis = 0; axis < 3; axis++) own->pull[axis][0] = n_mul(own->d[axis][0], own->g[0]);

    vec distance = v_select(v_less(v_all(0), size), n_rounded(length) * v_binade(size), v_all(0));
    pair->when = v_select(v_less(distance, pair->closest), time, pair->when);
    pair->closest = v_min(distance, pair->closest);
}

INLINE void expand_square(pair_rows *own, int k)
{
    num half = n_all(0);
    for (int axis = 0; axis < 3; axis++) {
        if (k > 1) square_history(own->squares[axis], own->d[axis], k);
        half = n_add(half, n_fma(own->d[axis][0], own->d[axis][k], own->squares[axis][k]));
    }
    own->s[k] = n_scale(half, v_all(2));
}

INLINE void expand_pull(const pair_vector *pair, pair_rows *own, int k)
{
    if (k > 1)
        power_history(own->g, own->s, own->g, n_all(-1.5), k);
    else
        own->g[k] = n_all(0);
    own->g[k] = n_mul(n_fma(n_mul(n_all(-1.5), own->g[0]), own->s[k], own->g[k]), pair->per_s);
    _Pragma("GCC unroll 1")
    for (int axis = 0; axis < 3; axis++) {
        num *pull = own->pull[axis];
        if (k > 1)
            product_history(pull, own->d[axis], own->g, k);
        else
            pull[k] = n_all(0);
        pull[k] = n_fma(own->d[axis][0], own->g[k], n_fma(own->d[axis][k], own->g[0], pull[k]));
    }
}

/* From the pulls of order k, find the next order of the state and of the separations. All orders
 * share this code, which leaves more of the instruction cache to their convolutions. */
__attribute__((noinline)) static void expand_state(const cluster *system, series *rows, int k,
                                                   vec unit)
{
    const int vectors = system->pair_vectors, partners = system->partners;
    pair_vector *pairs = system->pairs;
    for (int i = 0; i < vectors; i++)
        for (int row = 0; row < ROWS_A_BODY; row++) {
            num pulls[LANES];
            EACH_LANE (lane) {
                const int axis = row * LANES + lane;
                pulls[lane] = axis < 3 ? system->rows[i].pull[axis][k] : n_all(0);
            }
            n_transpose(pulls);
            EACH_LANE (lane) pairs[i].pulls[row][lane] = pulls[lane];
        }

    const scaled_reciprocal for_velocity = system->over[k],
                            for_position = in_unit(for_velocity, unit);
    const attraction *by = system->attractions;
    series *velocities = rows + system->coordinate_rows;
    for (int first = 0; first < system->coordinate_rows; first += ROWS_A_BODY, by += partners)
        for (int row = 0; row < ROWS_A_BODY; row++) {
            num sum = n_all(0);
            for (int i = 0; i < partners; i++)
                sum = n_fma(n_spread(by[i].gm), by[i].pull[row * LANES], sum);
            rows[first + row][k + 1] = n_times(velocities[first + row][k], for_position);
            velocities[first + row][k + 1] = n_times(sum, for_velocity);
        }

    for (int i = 0; i < vectors; i++) {
        num d[3];
        separate(&pairs[i], k + 1, d);
        for (int axis = 0; axis < 3; axis++)
            system->rows[i].d[axis][k + 1] = n_scale(d[axis], pairs[i].per_length);
    }
}

static void expand_cluster(const void *context, series *rows, const step_start *at)
{
    const cluster *system = context;
    const int vectors = system->pair_vectors;
    pair_vector *pairs = system->pairs;
    pair_rows *own = system->rows;
    series *time = rows + 2 * system->coordinate_rows, *carries = time + 1;
    for (int row = 0; row < system->coordinate_rows; row++)
        carries[row][0] = n_from(at->carry[row]);
    for (int i = 0; i < vectors; i++)
        start_pair((carries - rows) * TERMS, &pairs[i], &own[i], at->unit, n_rounded(time[0][0]));
    expand_state(system, rows, 0, at->unit);
    UNROLLED
    for (int k = 1; k <= HIGHEST_ORDER; k++) {
        for (int i = 0; i < vectors; i++) expand_square(&own[i], k);
        if (k == HIGHEST_ORDER || k == system->order) break;
        for (int i = 0; i < vectors; i++) expand_pull(&pairs[i], &own[i], k);
        expand_state(system, rows, k, at->unit);
    }
}

/* Each separation is held to its own relative accuracy, wherever the pair lies. */
static vec cluster_step(const void *context, series *rows)
{
    (void)rows;
    const cluster *system = context;
    vec bits = v_all(100);
    for (const pair_rows *own = system->rows; own < system->rows + system->pair_vectors; own++) {
        vec previous = v_all(0), last = previous;
        for (int axis = 0; axis < 3; axis++) {
            previous = v_max(previous, n_size(own->d[axis][system->order - 1]));
            last = v_max(last, n_size(own->d[axis][system->order]));
        }
        bits = v_min(
            bits, log2_step_for(v_all(1), previous, last, system->order, system->precision_bits));
    }
    return v_rough_exp2(v_all(-v_largest(-bits)));
}

static void expand_encounters(const void *context, series *rows, vec step)
{
    const cluster *system = context;
    series *rates = rows + system->first_event_row, *gaps = rates + system->pair_vectors;
    for (int i = 0; i < system->pair_vectors; i++) {
        const num *s = system->rows[i].s;
        vec per_length = system->pairs[i].per_length, near = system->bodies->near * per_length,
            swing = v_all(0);
        for (int k = system->order; k > 0; k--) swing = (swing + n_size(s[k])) * step;
        /* A pair that stays far apart gets a constant, which costs no search. */
        vbits close = v_less(n_rounded(s[0]) - swing, near * near) & v_less(v_all(0), near);
        for (int k = 0; k < system->order; k++)
            rates[i][k] = n_select(close, n_mul(n_all(k + 1), s[k + 1]), n_all(k == 0));
        memcpy(gaps[i], s, sizeof(series));
        num contact = n_from(system->pairs[i].contact * per_length);
        gaps[i][0] = n_fma(n_neg(contact), contact, s[0]);
    }
}

INLINE int pair_index(const ceu_bodies *bodies, int first, int second)
{
    return first * (2 * bodies->count - first - 3) / 2 + second - 1;
}

/* The lanes past the last pair repeat it. */
static void list_pairs(const cluster *system, series *rows, int32_t *event_at)
{
    const ceu_bodies *bodies = system->bodies;
    int filled = system->pair_vectors * LANES;
    for (int index = 0, first = 0, second = 1; index < filled; index++) {
        pair_vector *pair = &system->pairs[index / LANES];
        int lane = index % LANES;
        pair->from[lane] = (const num *)rows + first * ROWS_A_BODY * TERMS;
        pair->to[lane] = (const num *)rows + second * ROWS_A_BODY * TERMS;
        pair->contact[lane] = bodies->radii ? bodies->radii[first] + bodies->radii[second] : 0;
        pair->closest[lane] = INFINITY;
        event_at[index] = index < system->pair_count ? index : -1;
        event_at[filled + index] = index < system->pair_count ? system->pair_count + index : -1;
        if (index + 1 < system->pair_count && ++second == bodies->count) second = ++first + 1;
    }
}

/* A term that a body lacks keeps a weight of zero, and reads `nothing`. */
static void list_attractions(const cluster *system, const num *nothing, int32_t *components)
{
    const ceu_bodies *bodies = system->bodies;
    for (int body = 0; body < bodies->count; body++) {
        for (int axis = 0; axis < 3; axis++) {
            const int position = body * ROWS_A_BODY * LANES + axis;
            components[6 * body + axis] = position;
            components[6 * body + 3 + axis] = system->coordinate_rows * LANES + position;
        }
        attraction *by = system->attractions + body * system->partners;
        if (system->partners) by[system->partners - 1].pull = nothing;
        for (int other = 0; other < bodies->massive_count; other++) {
            if (other == body) continue;
            int pair =
                body < other ? pair_index(bodies, body, other) : pair_index(bodies, other, body);
            for (int part = 0; part < CEU_PARTS; part++)
                by->gm[part] = (body < other ? 1 : -1) * bodies->gm[other * CEU_PARTS + part];
            by++->pull = (const num *)system->pairs[pair / LANES].pulls + pair % LANES;
        }
    }
}

ceu_result CEU_VARIANT(nbody_integrate)(const ceu_bodies *bodies, const ceu_members *members,
                                        const ceu_control *control)
{
    const int massive = bodies->massive_count;
    cluster system = {
        .bodies = bodies, .order = control->order, .precision_bits = control->precision_bits};
    system.pair_count = massive * (2 * bodies->count - massive - 1) / 2;
    system.pair_vectors = (system.pair_count + LANES - 1) / LANES;
    system.coordinate_rows = bodies->count * ROWS_A_BODY;
    for (int k = 0; k < TERMS; k++) system.over[k] = reciprocal_of(k + 1, v_all(1));
    system.partners = massive - (massive == bodies->count);
    /* The rows are the state, the time, the carries, the event functions and the pairs. */
    system.first_event_row = 3 * system.coordinate_rows + 1;
    size_t vectors = (size_t)system.pair_vectors,
           plain_rows = (size_t)system.first_event_row + 2 * vectors;
    series *rows = allocate_zeroed(plain_rows * sizeof(series) + vectors * sizeof(pair_rows));
    system.pairs = allocate_zeroed(vectors * sizeof(pair_vector));
    system.attractions =
        allocate_zeroed((size_t)(bodies->count * system.partners) * sizeof(attraction));
    int32_t *places =
        allocate_zeroed((6 * (size_t)bodies->count + 2 * vectors * LANES) * sizeof(int32_t));

    ceu_result result = CEU_NO_MEMORY;
    if (rows && system.pairs && system.attractions && places) {
        system.rows = (pair_rows *)(rows + plain_rows);
        list_pairs(&system, rows, places + 6 * bodies->count);
        const num nothing[ROWS_A_BODY * LANES] = {0};
        list_attractions(&system, nothing, places);
        const packing packed = {6 * bodies->count, places, places + 6 * bodies->count};
        const taylor_jet jet = {
            .dimension = 2 * system.coordinate_rows,
            .first_event_row = system.first_event_row,
            .event_rows = bodies->near > 0 || bodies->radii ? 2 * system.pair_vectors : 0,
            .packed = &packed,
            .order = control->order,
            .precision_bits = control->precision_bits,
            .first_step_share = 1.0 / 16,
            .cost = 8 * vectors + (size_t)system.coordinate_rows,
            .expand = expand_cluster,
            .own_step = cluster_step,
            .expand_events = expand_encounters,
            .system = &system,
        };
        result = integrate(&jet, rows, members, control);
        for (int i = 0; i < system.pair_count; i++) {
            bodies->closest[2 * i] = system.pairs[i / LANES].closest[i % LANES];
            bodies->closest[2 * i + 1] = system.pairs[i / LANES].when[i % LANES];
        }
    }
    void *allocated[] = {rows, system.pairs, system.attractions, places};
    for (size_t i = 0; i < sizeof allocated / sizeof *allocated; i++) free(allocated[i]);
    return result;
}
