/* What an element-wise kernel is given: a block of elements, in whole vectors.
 *
 * Kernels make several short passes over a block rather than one long one, so that the CPU can
 * overlap neighbouring vectors. A lane's result must never depend on the other lanes.
 */
#ifndef CEU_BLOCK_H
#define CEU_BLOCK_H

#include "variant.h"
#include "vector.h"

enum { BLOCK_SIZE = 256, BLOCK_VECTORS = BLOCK_SIZE / LANES, KEPT_VECTORS = 560 };

typedef vec column[BLOCK_VECTORS];

typedef struct {
    /* Each is the caller's own array where that will do, or else a copy. An input's last vector is
     * filled up with its last element. A table kernel gives `out` each row's first and last entry.
     */
    const unaligned_vec *in[CEU_MOST_INPUTS];
    unaligned_vec *out[CEU_MOST_OUTPUTS];
    column in_copies[CEU_MOST_INPUTS], out_copies[CEU_MOST_OUTPUTS];
    int count, vectors;
    size_t first;           /* index in the call of the block's first element */
    vec kept[KEPT_VECTORS]; /* the kernel's own, from one block of a call to the next */
    bool sorted;            /* if so, place p holds the element that came in at origin[p] */
    uint8_t origin[BLOCK_SIZE];
    const ceu_call *call;
    unsigned flags; /* NaN and overflow are found from `out`; a kernel sets the other ceu_flags */
} block;

#define EACH_VECTOR(i, work) for (int i = 0; i < (work)->vectors; i++)

/* Runs of `size` vectors, or fewer at the end, for kernels that keep much for each vector. */
#define EACH_GROUP(first, count, work, size)                                                       \
    for (int first = 0, count;                                                                     \
         count = (work)->vectors - first < (size) ? (work)->vectors - first : (size), count > 0;   \
         first += (size))

#define CEU_DECLARE(name, inputs, outputs) void CEU_VARIANT(name)(block *);
CEU_EACH_FUNCTION(CEU_DECLARE)

unsigned CEU_VARIANT(apply)(ceu_function, const ceu_call *);

/* Order the elements by rank, which is cut to a whole number from 0 to 31. A loop over vectors runs
 * as long as its slowest lane needs, so elements of like cost should be neighbours. */
#define sort_block CEU_VARIANT(sort)
void sort_block(block *, const vec *rank, int inputs);

INLINE vec nan_unless(vbits valid, vec a) { return v_select(valid, a, v_all(NAN)); }

/* Where an operand's next block lies. A kernel that is about as quick as memory asks for that as it
 * computes, since memory is otherwise idle then. The address may be past the end. */
INLINE uintptr_t next_block(const block *work, int operand)
{
    ceu_operand from = work->call->operands[operand];
    return (uintptr_t)from.first + (work->first + BLOCK_SIZE) * (uintptr_t)from.stride;
}

INLINE void prefetch_vector(uintptr_t block_address, int i)
{
    __builtin_prefetch((const void *)(block_address + (uintptr_t)i * sizeof(vec)));
}

/* A kernel that can take more than a millisecond asks this as it goes, and returns if it is true.
 */
INLINE bool abandoned(block *work)
{
    if (work->call->interrupted && work->call->interrupted()) work->flags |= CEU_ABANDONED;
    return work->flags & (CEU_ABANDONED | CEU_OUT_OF_MEMORY);
}

#endif
