/* Directional derivatives in Model Exchange, by differences of the second order.
 *
 * The model's own iterations converge to round-off there, so these are good to four digits or more. */
#ifndef SOLARFMU_DERIVATIVES_H
#define SOLARFMU_DERIVATIVES_H

#include "values.h"

#define RELATIVE_STEP 3e-6  /* of a known's size: the first step */
#define SHORTEST_STEP 1e-10 /* of a known's value: no step is refined beyond this */
#define AGREEMENT 1e-4      /* the share by which the slopes of two steps may differ */
#define NOISE 1e-11         /* of an unknown's size: what round-off and the model's iterations leave in it */
#define LEAST_JUMP 1e-7     /* of an unknown's size: a smaller change that no shorter step removes is noise too */

enum { REFINEMENTS = 8 };

/* Put the model with one known at `value` into `instance->probe`. The start follows the parameters and inputs. */
static Outcome try_point(Instance *instance, const SolarfmuVariable *known, double value) {
    State *state = instance->state;
    State *point = state->phase == INITIALIZING ? copy_of_state(instance) : memcpy(instance->probe, state, state_size());
    if (!point) return FAILURE;
    write_number(point, known, value);
    if (point == instance->probe) return evaluate(instance, point, compute_rates, TRIAL);
    instance->state = point;
    instance->stakes = QUIET;
    Outcome outcome = initialize_for_solver(instance);
    instance->state = state;
    instance->stakes = FINAL;
    memcpy(instance->probe, point, state_size());
    free(point);
    if (outcome != OK) say(instance, DISCARD, "there is no derivative by %s: the model does not start from a value near this one", known->name);
    return outcome == OK ? OK : DISCARD;
}

/* What one step size shows of one unknown. */
typedef struct {
    double slope;
    double change; /* the farthest that the unknown moved from its present value */
} Difference;

/* The search for the derivative of one unknown. */
typedef struct {
    Difference first, coarse, fine;
    bool settled; /* `coarse` is the answer */
    bool stuck;   /* a shorter step has left the change about as large as it was */
} Estimate;

/* Take the differences with the step `h` into `fine`. They are central, unless the known is at one of its limits. */
static Outcome take_differences(Instance *instance, const SolarfmuVariable *known, double x, double h,
                                const unsigned unknowns[], size_t count, Estimate estimates[]) {
    bool central = known->low <= x - h && x + h <= known->high;
    if (!central && x + 2.0 * h > known->high) h = -h;
    const double values[] = {x + h, central ? x - h : x + 2.0 * h}, weights[] = {central ? 0.5 : 2.0, -0.5};
    for (size_t i = 0; i < count; i++) estimates[i].fine = (Difference){0.0, 0.0};
    for (size_t side = 0; side < 2; side++) {
        Outcome outcome = try_point(instance, known, values[side]);
        if (outcome != OK) return outcome;
        for (size_t i = 0; i < count; i++) { /* less the present value, which keeps the digits */
            const SolarfmuVariable *unknown = look_up(unknowns[i]);
            double change = read_number(instance->probe, unknown) - read_number(instance->view, unknown);
            estimates[i].fine.slope += weights[side] * change / h;
            estimates[i].fine.change = fmax(estimates[i].fine.change, fabs(change));
        }
    }
    return OK;
}

static double size_of(Instance *instance, const SolarfmuVariable *unknown) {
    return fmax(fabs(read_number(instance->view, unknown)), unknown->nominal);
}

/* Whether the finer step `h` gives the same slope, and a smaller change. Across a jump it gives neither. */
static bool is_confirmed(const Estimate *estimate, double h, double noise) {
    Difference coarse = estimate->coarse, fine = estimate->fine;
    return fabs(fine.slope - coarse.slope) <= AGREEMENT * fabs(fine.slope) + noise / h && fine.change <= 0.5 * coarse.change + noise;
}

/* Shorten the step tenfold until two steps in a row agree, for each unknown by itself. */
static Outcome refine(Instance *instance, const SolarfmuVariable *known, double x, double h, const unsigned unknowns[],
                      size_t count, Estimate estimates[]) {
    size_t open = count;
    for (int round = 0; open && round < REFINEMENTS && h > SHORTEST_STEP * fabs(x); round++) {
        h *= 0.1;
        Outcome outcome = take_differences(instance, known, x, h, unknowns, count, estimates);
        if (outcome != OK) return outcome;
        for (size_t i = 0; i < count; i++) {
            Estimate *estimate = &estimates[i];
            double size = size_of(instance, look_up(unknowns[i]));
            /* A model may take all below some tiny value as 0. A step that short does not see the jump any more. */
            if (estimate->settled || (x == 0.0 && estimate->stuck && estimate->fine.change == 0.0)) continue;
            estimate->stuck = estimate->fine.change > fmax(0.5 * estimate->coarse.change, LEAST_JUMP * size);
            estimate->settled = is_confirmed(estimate, h, NOISE * size);
            if (estimate->settled) open--;
            else estimate->coarse = estimate->fine;
        }
    }
    for (size_t i = 0; i < count; i++) {
        const SolarfmuVariable *unknown = look_up(unknowns[i]);
        bool jumps = !estimates[i].settled && estimates[i].coarse.change > LEAST_JUMP * size_of(instance, unknown);
        if (jumps && known->causality == SOLARFMU_PARAMETER) {
            say(instance, DISCARD, "there is no derivative by %s: %s jumps at %s = %.10g%s; ask at another value",
                known->name, unknown->name, known->name, x, known->unit);
            return DISCARD;
        }
    }
    return OK;
}

/* A solver asks by inputs and states very often, and must get past a jump. So a derivative by those is refined only
 * where the step is long beside the value, and is never refused for a jump. */
static Outcome add_column(Instance *instance, const SolarfmuVariable *known, double seed, const unsigned unknowns[],
                          size_t count, double sums[]) {
    double x = fmin(fmax(read_number(instance->state, known), known->low), known->high), range = known->high - known->low;
    double h = fmin(RELATIVE_STEP * fmax(fabs(x), fmin(known->nominal, range)), 0.25 * range);
    if (h == 0.0 || !count) return OK;
    Estimate *estimates = calloc(count, sizeof *estimates);
    if (!estimates) return fail(instance, BAD_VALUE, "out of memory");
    Outcome outcome = take_differences(instance, known, x, h, unknowns, count, estimates);
    for (size_t i = 0; i < count; i++) estimates[i].first = estimates[i].coarse = estimates[i].fine;
    if (outcome == OK && (known->causality == SOLARFMU_PARAMETER || (x != 0.0 && h > 1e-3 * fabs(x))))
        outcome = refine(instance, known, x, h, unknowns, count, estimates);
    for (size_t i = 0; i < count; i++) sums[i] += seed * (estimates[i].settled ? estimates[i].coarse : estimates[i].first).slope;
    free(estimates);
    return outcome;
}

static inline Outcome directional_derivative(Instance *instance, const char *function, const unsigned unknowns[],
                                             size_t unknown_count, const unsigned knowns[], size_t known_count,
                                             const double seeds[], double sums[]) {
    if (!MODEL.continuous) return unsupported(instance, function);
    if (!allowed(instance, function, INITIALIZING | RUNNING | AT_EVENT | TERMINATED)) return FAILURE;
    if (unknown_count && !(given(instance, function, unknowns) && given(instance, function, sums))) return FAILURE;
    if (known_count && !(given(instance, function, knowns) && given(instance, function, seeds))) return FAILURE;
    for (size_t i = 0; i < unknown_count + known_count; i++) {
        bool is_known = i >= unknown_count;
        /* OMSimulator lists every parameter, of whatever type, with a seed of 0. */
        if (is_known && seeds[i - unknown_count] == 0.0 && look_up(knowns[i - unknown_count])) continue;
        const SolarfmuVariable *variable = find(instance, is_known ? knowns[i - unknown_count] : unknowns[i], SOLARFMU_REAL, false);
        if (!variable) return FAILURE;
        SolarfmuCausality other = instance->state->phase == INITIALIZING ? SOLARFMU_PARAMETER : SOLARFMU_STATE;
        if (is_known && variable->causality != SOLARFMU_INPUT && variable->causality != other)
            return fail(instance, BAD_VALUE, "%s: derivatives are by inputs, by parameters during initialization and by states "
                        "after it, so not by %s", function, variable->name);
    }
    Outcome outcome = look(instance);
    bool initialized = *status_of(instance->state) < FIRST_FAILURE && !instance->unready;
    if (outcome == OK && !initialized) outcome = DISCARD;
    for (size_t i = 0; i < unknown_count; i++) sums[i] = 0.0;
    for (size_t i = 0; i < known_count && outcome == OK; i++)
        if (seeds[i] != 0.0) outcome = add_column(instance, look_up(knowns[i]), seeds[i], unknowns, unknown_count, sums);
    for (size_t i = 0; i < unknown_count && outcome != OK; i++) sums[i] = NAN;
    return outcome;
}

#endif
