/* Directional derivatives in Model Exchange, by differences of the second order.
 *
 * The model's own iterations converge to round-off there, so these are good to about six digits. */
#ifndef SOLARFMU_DERIVATIVES_H
#define SOLARFMU_DERIVATIVES_H

#include "values.h"

#define RELATIVE_STEP 3e-6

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

/* Add `weight` times the unknowns, with one known at `value`, to `sums`. */
static Outcome add_point(Instance *instance, const SolarfmuVariable *known, double value, double weight,
                         const unsigned unknowns[], size_t count, double sums[]) {
    Outcome outcome = try_point(instance, known, value);
    for (size_t i = 0; i < count && outcome == OK; i++) { /* less the present value, which keeps the digits */
        const SolarfmuVariable *unknown = look_up(unknowns[i]);
        sums[i] += weight * (read_number(instance->probe, unknown) - read_number(instance->view, unknown));
    }
    return outcome;
}

/* The difference is central, unless the known is at one of its limits. */
static Outcome add_column(Instance *instance, const SolarfmuVariable *known, double seed, const unsigned unknowns[],
                          size_t count, double sums[]) {
    double x = fmin(fmax(read_number(instance->state, known), known->low), known->high);
    double h = fmin(RELATIVE_STEP * fmax(fabs(x), known->nominal), 0.25 * (known->high - known->low));
    bool central = known->low <= x - h && x + h <= known->high;
    if (!central && x + h > known->high) h = -h;
    if (h == 0.0) return OK;
    Outcome outcome = add_point(instance, known, x + h, seed * (central ? 0.5 : 2.0) / h, unknowns, count, sums);
    if (outcome != OK) return outcome;
    return add_point(instance, known, central ? x - h : x + 2.0 * h, -0.5 * seed / h, unknowns, count, sums);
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
