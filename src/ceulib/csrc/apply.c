/* Runs an element-wise kernel over strided arrays, a block at a time. */
#include "block.h"

#include <fenv.h>

typedef double lane_value __attribute__((may_alias));

INLINE char *element(ceu_operand operand, size_t index)
{
    return operand.first + (ptrdiff_t)index * operand.stride;
}

INLINE bool in_whole_vectors(const block *work, ceu_operand operand)
{
    return operand.stride == sizeof(double) && work->count % LANES == 0;
}

INLINE const unaligned_vec *gather(const block *work, ceu_operand from, vec *to)
{
    const char *first = element(from, work->first);
    if (in_whole_vectors(work, from)) return (const unaligned_vec *)first;
    int i = 0, last = work->count - 1, vectors = work->vectors;
    if (from.stride == 0 || last == 0)
        for (vec all = v_all(*(const double *)first); i < vectors; i++) to[i] = all;
    else if (from.stride == sizeof(double))
        for (; i < (last + 1) / LANES; i++) to[i] = ((const unaligned_vec *)first)[i];
    for (; i < vectors; i++) {
        vec values = {0};
        EACH_LANE (lane) {
            int index = i * LANES + lane < last ? i * LANES + lane : last;
            values[lane] = *(const double *)(first + index * from.stride);
        }
        to[i] = values;
    }
    return to;
}

INLINE void scatter(const block *work, const vec *from, ceu_operand to)
{
    char *first = element(to, work->first);
    int done = 0, count = work->count;
    if (work->sorted)
        for (; done < count; done++)
            *(double *)(first + work->origin[done] * to.stride) = ((const lane_value *)from)[done];
    else if (to.stride == sizeof(double))
        for (int i = 0; i < count / LANES; i++, done += LANES)
            ((unaligned_vec *)first)[i] = from[i];
    for (; done < count; done++)
        *(double *)(first + done * to.stride) = ((const lane_value *)from)[done];
}

void sort_block(block *work, const vec *rank, int inputs)
{
    enum { RANKS = 32 };
    vbits ranks[BLOCK_VECTORS], varied = {0};
    EACH_VECTOR (i, work) {
        ranks[i] =
            (vbits)(v_min(v_max(rank[i], v_all(0)), v_all(RANKS - 1)) + ROUNDER) & (RANKS - 1);
        varied |= ranks[i] ^ ranks[0][0];
    }
    if (!v_any(~v_equal((vec)(varied | (vbits)v_all(1)), v_all(1)))) return;

    const uint64_t *keys = (const uint64_t *)ranks;
    int count = work->count, filled = work->vectors * LANES;
    uint32_t before[RANKS] = {0}, among[BLOCK_SIZE];
    for (int p = 0; p < count; p++) among[p] = before[keys[p]]++;
    for (uint32_t key = 0, total = 0; key < RANKS; key++) {
        uint32_t members = before[key];
        before[key] = total;
        total += members;
    }
    for (int p = 0; p < count; p++) work->origin[before[keys[p]] + among[p]] = (uint8_t)p;
    for (int p = count; p < filled; p++) work->origin[p] = work->origin[count - 1];
    work->sorted = true;
    for (int k = 0; k < inputs; k++) {
        ceu_operand from = work->call->operands[k];
        if (from.stride == 0) continue;
        const char *first = element(from, work->first);
        EACH_VECTOR (i, work) {
            vec values = {0};
            EACH_LANE (lane)
                values[lane] =
                    *(const double *)(first + work->origin[i * LANES + lane] * from.stride);
            work->in_copies[k][i] = values;
        }
        work->in[k] = work->in_copies[k];
    }
    for (int k = 0; k < CEU_MOST_OUTPUTS; k++) work->out[k] = work->out_copies[k];
}

/* As in NumPy, a NaN that was passed in goes through quietly. */
static unsigned faults(const block *work, int inputs, int outputs)
{
    vbits leftovers = {0};
    for (int k = 0; k < outputs; k++) {
        _Pragma("GCC unroll 4")
        EACH_VECTOR (i, work) leftovers |= (vbits)(work->out[k][i] - work->out[k][i]);
    }
    if (!v_any(~v_finite((vec)leftovers))) return 0;

    unsigned flags = 0;
    EACH_VECTOR (i, work) {
        vbits numbers = ~(vbits){0};
        for (int k = 0; k < inputs; k++) numbers &= v_equal(work->in[k][i], work->in[k][i]);
        for (int k = 0; k < outputs; k++) {
            vec size = v_abs(work->out[k][i]);
            if (v_any(numbers & ~v_equal(size, size))) flags |= CEU_INVALID;
            if (v_any(v_equal(size, v_all(INFINITY))) && !(work->flags & CEU_POLE))
                flags |= CEU_OVERFLOW;
        }
    }
    return flags;
}

static bool overlap(ceu_operand a, ceu_operand b, size_t count)
{
    const uintptr_t ends[2][2] = {{(uintptr_t)a.first, (uintptr_t)element(a, count - 1)},
                                  {(uintptr_t)b.first, (uintptr_t)element(b, count - 1)}};
    const bool a_falls = a.stride < 0, b_falls = b.stride < 0;
    return ends[0][a_falls] <= ends[1][!b_falls] && ends[1][b_falls] <= ends[0][!a_falls];
}

/* Kernels and `faults` read the inputs after a result is written, so it must lie apart. */
static bool can_write_directly(const ceu_call *call, ceu_signature signature)
{
    if (call->table_length || call->count < LANES) return false;
    for (int k = signature.inputs; k < signature.inputs + signature.outputs; k++)
        for (int earlier = 0; earlier < k; earlier++)
            if (overlap(call->operands[k], call->operands[earlier], call->count)) return false;
    return true;
}

/* Not inlined, so that no arithmetic moves past the saving and restoring of the flags. */
__attribute__((noinline)) static unsigned run_blocks(ceu_function function, const ceu_call *call)
{
#define KERNEL(name, inputs, outputs) CEU_VARIANT(name),
    static void (*const kernels[])(block *) = {CEU_EACH_FUNCTION(KERNEL)};
    ceu_signature signature = ceu_describe(function);
    const ceu_operand *outputs = call->operands + signature.inputs;
    int written = call->table_length ? 2 : signature.outputs;
    bool direct = can_write_directly(call, signature);
    unsigned flags = 0;
    block work;
    work.call = call;
    for (work.first = 0; work.first < call->count; work.first += BLOCK_SIZE) {
        size_t left = call->count - work.first;
        work.count = left < BLOCK_SIZE ? (int)left : BLOCK_SIZE;
        work.vectors = (work.count + LANES - 1) / LANES;
        work.flags = 0;
        work.sorted = false;
        if (work.first % (4 * BLOCK_SIZE) == 0 && abandoned(&work)) return flags | work.flags;
        for (int k = 0; k < signature.inputs; k++)
            work.in[k] = gather(&work, call->operands[k], work.in_copies[k]);
        for (int k = 0; k < written; k++)
            work.out[k] = direct && in_whole_vectors(&work, outputs[k])
                              ? (unaligned_vec *)element(outputs[k], work.first)
                              : work.out_copies[k];
        kernels[function](&work);
        flags |= work.flags;
        if (flags & (CEU_ABANDONED | CEU_OUT_OF_MEMORY)) break;
        flags |= faults(&work, signature.inputs, written);
        for (int k = 0; k < signature.outputs && !call->table_length; k++)
            if (work.out[k] == work.out_copies[k]) scatter(&work, work.out_copies[k], outputs[k]);
    }
    return flags;
}

/* Lanes that are thrown away raise floating-point flags, which NumPy would report. */
unsigned CEU_VARIANT(apply)(ceu_function function, const ceu_call *call)
{
#ifdef X86
    unsigned saved = _mm_getcsr(), flags = run_blocks(function, call);
    if (_mm_getcsr() != saved) _mm_setcsr(saved);
#else
    fexcept_t saved;
    fegetexceptflag(&saved, FE_ALL_EXCEPT);
    unsigned flags = run_blocks(function, call);
    fesetexceptflag(&saved, FE_ALL_EXCEPT);
#endif
    return flags;
}
