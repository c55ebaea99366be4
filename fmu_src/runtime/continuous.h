/* Model Exchange: the rates at a point that the host's solver tries, the steps that it accepts, and events.
 *
 * `instance->state` holds what the host has set, and the modes and discrete outputs as the last event left them.
 * Everything else is computed on a copy, so it follows from those alone. */
#ifndef SOLARFMU_CONTINUOUS_H
#define SOLARFMU_CONTINUOUS_H

#include "stepping.h"

#define CONTINUOUS (*MODEL.continuous)
#define DEFAULT_TOLERANCE 1e-6 /* as in the model description */

static double *time_of(State *state) { return field_of(state, MODEL.time); }

static void copy_states(State *to, State *from) {
    for (size_t i = 0; i < CONTINUOUS.state_count; i++)
        write_number(to, &CONTINUOUS.states[i], read_number(from, &CONTINUOUS.states[i]));
}

/* The states are the host's, whatever round-off the model's own working leaves in them.
 * FMI counts an indicator of 0 as below zero, and a solver that restarts at 0 would miss its crossing. */
static void compute_rates(Instance *instance, double dt) {
    (void)dt;
    copy_states(instance->spare, instance->state);
    CONTINUOUS.compute(instance->state->model);
    copy_states(instance->state, instance->spare);
    for (const SolarfmuVariable *z = CONTINUOUS.indicators; z < CONTINUOUS.indicators + CONTINUOUS.indicator_count; z++)
        if (read_number(instance->state, z) == 0.0) write_number(instance->state, z, -1e-100);
}

/* Afterwards `instance->switched` says whether a mode or a state has changed. */
static void compute_event(Instance *instance, double dt) {
    State *state = instance->state;
    compute_rates(instance, dt);
    if (*status_of(state) >= FIRST_FAILURE) return;
    memcpy(instance->spare, state, state_size());
    CONTINUOUS.switch_modes(state->model);
    instance->switched = memcmp(instance->spare->model, state->model, MODEL.size) != 0;
    if (instance->switched) compute_rates(instance, dt);
}

static Outcome check_finite(Instance *instance, const SolarfmuVariable *variables, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!isfinite(read_number(instance->state, &variables[i])))
            return fail(instance, ARITHMETIC, "%s is not a finite number", variables[i].name);
    return OK;
}

/* Do `work` on `copy`, which may be the state itself. At final stakes, a fault fails the instance. */
static Outcome evaluate(Instance *instance, State *copy, Work *work, Stakes stakes) {
    State *state = instance->state;
    Stakes before = instance->stakes;
    instance->state = copy;
    instance->stakes = stakes;
    instance->notice = 0;
    Outcome outcome = check_finite(instance, CONTINUOUS.states, CONTINUOUS.state_count);
    if (outcome == OK) outcome = run(instance, work, 0.0);
    if (outcome == OK) outcome = check_finite(instance, CONTINUOUS.rates, CONTINUOUS.state_count);
    if (outcome == OK) outcome = check_finite(instance, CONTINUOUS.indicators, CONTINUOUS.indicator_count);
    instance->state = state;
    instance->stakes = before;
    if (stakes == TRIAL) instance->refused = outcome != OK;
    if (outcome == OK || stakes != FINAL) return outcome != OK && stakes == TRIAL ? DISCARD : outcome;
    state->phase = FAILED;
    *status_of(state) = *status_of(copy);
    return FAILURE;
}

static Outcome initialize_for_solver(Instance *instance) {
    State *state = instance->state;
    Stakes stakes = instance->stakes;
    instance->viewed = instance->unready = false;
    memcpy(instance->probe, state, state_size());
    instance->stakes = QUIET; /* the model's warnings are those of the event below, and its faults are met again here */
    Outcome outcome = initialize_for_steps(instance);
    instance->stakes = stakes;
    if (outcome != OK && initialize_for_steps(instance) != OK) return FAILURE;
    if (!CONTINUOUS.same_count(state->model))
        return fail(instance, BAD_VALUE, "the parameters change the number of states, which is %lu in this FMU; give those "
                    "that count them, such as nodes, series, segments, thermal_mass, heat_capacity or a5, to `solarfmu build --set`",
                    (unsigned long)CONTINUOUS.state_count);
    if (instance->states_given) copy_states(state, instance->probe);
    return evaluate(instance, state, compute_event, stakes);
}

static Outcome initialize(Instance *instance) {
    instance->stale = false;
    return MODEL.continuous ? initialize_for_solver(instance) : initialize_for_steps(instance);
}

/* Bring the outputs in line with the parameters and, during initialization, with all that was set.
 * The host may then be half-way through setting values, so a fault only shows on the status output. */
static Outcome refresh(Instance *instance) {
    if (instance->unready && instance->state->phase & (RUNNING | AT_EVENT)) return initialize(instance);
    if (!instance->stale || instance->state->phase != INITIALIZING) return OK;
    State *before = copy_of_state(instance);
    if (!before) return FAILURE;
    instance->stakes = QUIET;
    if (initialize(instance) != OK) {
        *status_of(before) = *status_of(instance->state);
        memcpy(instance->state, before, state_size());
    }
    instance->stakes = FINAL;
    free(before);
    return OK;
}

/* A host's tolerance is relative to temperatures in kelvin, which are large beside their differences. */
static inline void check_tolerance(Instance *instance, bool defined, double tolerance) {
    if (MODEL.continuous && CONTINUOUS.state_count && defined && tolerance > 1.001 * DEFAULT_TOLERANCE)
        say(instance, WARNING, "the solver's relative tolerance of %g is looser than this FMU's default of %g, and allows "
            "%g K in each step at 300 K; use the default, or check that it gives the same results",
            tolerance, DEFAULT_TOLERANCE, 300.0 * tolerance);
}

static Outcome start_running(Instance *instance) {
    Outcome outcome = initialize(instance);
    if (outcome == OK) instance->state->phase = MODEL.continuous ? AT_EVENT : RUNNING;
    return outcome;
}

/* Whether the model can be evaluated. Otherwise its parameters may be bad, and values are read as they stand. */
static bool is_live(State *state) { return state->phase & (RUNNING | AT_EVENT | TERMINATED); }

/* Make `instance->view` follow the present inputs and states. */
static Outcome look(Instance *instance) {
    if (refresh(instance) != OK) return FAILURE;
    if (instance->viewed) return OK;
    memcpy(instance->view, instance->state, state_size());
    if (!is_live(instance->state) || instance->unready) return OK;
    Outcome outcome = evaluate(instance, instance->view, compute_rates, TRIAL);
    instance->viewed = outcome == OK;
    return outcome;
}

/* OpenModelica sets the time before initialization and at events too. */
static inline Outcome set_time(Instance *instance, const char *function, double time) {
    if (!allowed(instance, function, INSTANTIATED | INITIALIZING | RUNNING | AT_EVENT)) return FAILURE;
    if (!isfinite(time)) return fail(instance, BAD_VALUE, "the time must be a finite number");
    if (instance->state->phase <= INITIALIZING) instance->state->time_reached = time;
    instance->viewed = instance->viewed && time == *time_of(instance->state);
    *time_of(instance->state) = time;
    return OK;
}

static inline Outcome change_mode(Instance *instance, const char *function, int from, int to) {
    if (!allowed(instance, function, from) || refresh(instance) != OK) return FAILURE;
    instance->state->phase = to;
    return OK;
}

/* One pass settles the event, since OpenModelica and CasADi make no second one. */
static inline Outcome handle_event(Instance *instance, const char *function, bool *states_changed) {
    if (!allowed(instance, function, AT_EVENT)) return FAILURE;
    if (refresh(instance) != OK) return FAILURE;
    copy_states(instance->probe, instance->state);
    instance->viewed = false;
    Outcome outcome = evaluate(instance, instance->state, compute_event, FINAL);
    *states_changed = false;
    for (const SolarfmuVariable *x = CONTINUOUS.states; x < CONTINUOUS.states + CONTINUOUS.state_count; x++)
        if (read_number(instance->state, x) != read_number(instance->probe, x)) *states_changed = true;
    return outcome;
}

/* The solver has accepted this point, so it is checked in earnest, and its warnings are logged.
 * It is an event if the status changes, or if a switch is due that the host has missed. */
static inline Outcome accept_step(Instance *instance, const char *function, bool *is_event) {
    if (!allowed(instance, function, RUNNING) || refresh(instance) != OK) return FAILURE;
    State *state = instance->state;
    memcpy(instance->probe, state, state_size());
    if (evaluate(instance, instance->probe, compute_event, FINAL) != OK) return FAILURE;
    *is_event = instance->switched || *status_of(instance->probe) != *status_of(state);
    if (*time_of(state) > state->time_reached) state->time_reached = *time_of(state), state->steps++;
    return OK;
}

static bool has_room(Instance *instance, const char *function, const void *values, size_t count, size_t wanted) {
    if (count != wanted) fail(instance, BAD_VALUE, "%s was given %lu values, and needs %lu", function, (unsigned long)count, (unsigned long)wanted);
    return count == wanted && (!count || given(instance, function, values));
}

/* OpenModelica sets the states at an event too. */
static inline Outcome set_states(Instance *instance, const char *function, const double x[], size_t count) {
    if (!allowed(instance, function, RUNNING | AT_EVENT)) return FAILURE;
    if (!has_room(instance, function, x, count, CONTINUOUS.state_count)) return FAILURE;
    for (size_t i = 0; i < count; i++) write_number(instance->state, &CONTINUOUS.states[i], x[i]);
    instance->states_given = true;
    instance->viewed = false;
    return OK;
}

typedef enum { STATES, NOMINALS, RATES, INDICATORS } Vector;

/* At a point that will not do, the values are NaN, for hosts that look at no status. */
static inline Outcome get_vector(Instance *instance, const char *function, Vector vector, double values[], size_t count) {
    if (!allowed(instance, function, vector == NOMINALS ? ANY_PHASE : ANY_PHASE & ~INSTANTIATED)) return FAILURE;
    const SolarfmuVariable *variables = vector == INDICATORS ? CONTINUOUS.indicators : vector == RATES ? CONTINUOUS.rates : CONTINUOUS.states;
    if (!has_room(instance, function, values, count, vector == INDICATORS ? CONTINUOUS.indicator_count : CONTINUOUS.state_count)) return FAILURE;
    Outcome outcome = vector == NOMINALS ? OK : vector == STATES ? refresh(instance) : look(instance);
    for (size_t i = 0; i < count; i++)
        values[i] = vector == NOMINALS ? variables[i].nominal
                    : outcome != OK    ? NAN
                                       : read_number(vector == STATES ? instance->state : instance->view, &variables[i]);
    return outcome;
}

#endif
