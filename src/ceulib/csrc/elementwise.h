/* The C interface of the element-wise functions, which ceu_build.apply runs over strided arrays.
 *
 * Their arguments, domains and accuracy are those of the ufuncs of the same names, in ufuncs/.
 * Outside its domain a function gives NaN. None changes the floating-point flags, or allocates in
 * proportion to the number of elements.
 */
#ifndef CEU_ELEMENTWISE_H
#define CEU_ELEMENTWISE_H

#include <stddef.h>

/* X(name, inputs, outputs). A table counts as one output, and a state as six operands. */
#define CEU_EACH_FUNCTION(X)                                                                       \
    X(eccentric_anomaly, 2, 1)                                                                     \
    X(eccentric_anomaly_partials, 2, 3)                                                            \
    X(hyperbolic_anomaly, 2, 1)                                                                    \
    X(hyperbolic_anomaly_partials, 2, 3)                                                           \
    X(repulsive_anomaly, 2, 1)                                                                     \
    X(repulsive_anomaly_partials, 2, 3)                                                            \
    X(parabolic_anomaly, 1, 1)                                                                     \
    X(true_anomaly, 2, 1)                                                                          \
    X(true_anomaly_sincos, 2, 2)                                                                   \
    X(true_anomaly_partials, 2, 3)                                                                 \
    X(propagate, 8, 6)                                                                             \
    X(bessel_j, 2, 1)                                                                              \
    X(bessel_j_prime, 2, 1)                                                                        \
    X(bessel_j_table, 1, 1)                                                                        \
    X(laplace_b, 4, 1)                                                                             \
    X(laplace_b_table, 3, 1)                                                                       \
    X(hansen, 4, 1)                                                                                \
    X(ellipj, 2, 4)                                                                                \
    X(ellipj_complement, 2, 4)

#define CEU_ENUMERATE(name, inputs, outputs) CEU_##name,
typedef enum { CEU_EACH_FUNCTION(CEU_ENUMERATE) CEU_FUNCTION_COUNT } ceu_function;

enum { CEU_MOST_INPUTS = 8, CEU_MOST_OUTPUTS = 6 };

typedef struct {
    const char *name;
    int inputs, outputs;
} ceu_signature;

static inline ceu_signature ceu_describe(ceu_function function)
{
#define CEU_DESCRIBE(name, inputs, outputs) {#name, inputs, outputs},
    static const ceu_signature signatures[] = {CEU_EACH_FUNCTION(CEU_DESCRIBE)};
    return signatures[function];
}

typedef enum {
    CEU_INVALID = 1,   /* a result is NaN, and none of its inputs was */
    CEU_POLE = 2,      /* a result is exactly infinite */
    CEU_OVERFLOW = 4,  /* a result is too large for a double */
    CEU_ABANDONED = 8, /* `interrupted` said so; later results are not written */
    CEU_OUT_OF_MEMORY = 16
} ceu_flag;

typedef struct {
    char *first;      /* a double, aligned */
    ptrdiff_t stride; /* in bytes */
} ceu_operand;

typedef struct {
    size_t count;
    /* The inputs, then the outputs. An output may overlap an input only if it does not lie ahead.
     */
    ceu_operand operands[CEU_MOST_INPUTS + CEU_MOST_OUTPUTS];
    size_t table_length;      /* entries in each element's table; 0 for the other functions */
    ptrdiff_t table_stride;   /* bytes between them */
    int (*interrupted)(void); /* called often unless NULL; a non-zero answer abandons the call */
} ceu_call;

#endif
