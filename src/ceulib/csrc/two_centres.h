/* The C interface of the problem of two fixed centres, at x = -c and x = +c.
 *
 * A state is x, y, z, vx, vy, vz, in any consistent units. The coordinates are lam = (r1 + r2)/2
 * and mu = (r1 - r2)/2, and the regularised time tau has dt = r1 r2 dtau. Nothing is allocated.
 */
#ifndef CEU_TWO_CENTRES_H
#define CEU_TWO_CENTRES_H

#include <stddef.h>
#include <stdint.h>

/* What is reported of an orbit. pyceul.twocentre.Orbit says what most of them mean. A `gap` is the
 * separation constant less the value at which the orbit can lie on that part of the axis, and a
 * `time` is the integral of |s^2 - c^2| over half a period of the coordinate s. */
/* clang-format off */
#define CEU_EACH_CENTRE_FACT(X)                                                                    \
    X(energy) X(separation_constant) X(angular_momentum)                                           \
    X(segment_gap) X(left_gap) X(right_gap)                                                        \
    X(lam_min) X(lam_max) X(lam_half_period) X(lam_time) X(lam_square)                             \
    X(lam_frequency) X(lam_action) X(lam_phase) X(lam_angle)                                       \
    X(mu_min) X(mu_max) X(mu_half_period) X(mu_time) X(mu_square)                                  \
    X(mu_frequency) X(mu_action) X(mu_phase) X(mu_angle)                                           \
    X(azimuth_frequency) X(escape_time) X(time_unit)
/* clang-format on */

#define CEU_FACT_INDEX(name) CEU_FACT_##name,
#define CEU_FACT_NAME(name) #name " "
enum { CEU_EACH_CENTRE_FACT(CEU_FACT_INDEX) CEU_CENTRE_FACT_COUNT };
#define CEU_CENTRE_FACT_NAMES CEU_EACH_CENTRE_FACT(CEU_FACT_NAME)

/* The facts begin with this many integrals, and a record holds this many doubles. */
enum { CEU_CENTRE_INTEGRALS = 3, CEU_CENTRE_RECORD = 83 };

/* Starting states, from 1e-30 c to 1e20 c away from each centre that has a mass. */
typedef struct {
    double gm1, gm2, c;
    size_t count;
    const double *states; /* [count][6] */
    double *facts;        /* [count][CEU_CENTRE_FACT_COUNT] */
    double *records; /* [count][CEU_CENTRE_RECORD]. If it is NULL, only the integrals are found,
                        and `facts` is [count][CEU_CENTRE_INTEGRALS]. */
} ceu_centre_starts;

/* States that are wanted, either at times since the start or at phases. A state more than 2^50 half
 * periods away is NaN. */
typedef struct {
    size_t count;
    const double *records;
    const int64_t *orbits; /* [count] which record */
    const double *times;   /* [count], or NULL */
    const double *phases;  /* [count][2], of lam and mu, read if `times` is NULL */
    double *states;        /* [count][6] */
} ceu_centre_moments;

#endif
