/* The checks of a host's values and times, which are made when they are used. checks.py makes the same ones. */
#ifndef SOLARFMU_CHECKS_H
#define SOLARFMU_CHECKS_H

#include "instance.h"

enum { FIRST_STEPS = 10 }; /* during which 0 K means that the host has no value yet */

static bool within_limits(const SolarfmuVariable *variable, double value) {
    for (size_t i = 0; i < variable->choice_count; i++)
        if ((double)variable->choices[i] == value) return true;
    return !variable->choice_count && isfinite(value) && variable->low <= value && value <= variable->high;
}

static Outcome refuse(Instance *instance, const SolarfmuVariable *variable, double value) {
    return fail(instance, BAD_VALUE, "%s = %.10g%s: must be %s", variable->name, value, variable->unit, variable->limits);
}

static Outcome check_parameters(Instance *instance) {
    const SolarfmuVariable *variable, *end = MODEL.variables + MODEL.variable_count;
    for (variable = MODEL.variables; variable < end; variable++) {
        double value = read_number(instance->state, variable);
        if (variable->causality == SOLARFMU_PARAMETER && !within_limits(variable, value))
            return refuse(instance, variable, value);
    }
    for (variable = MODEL.variables; variable < end; variable++) {
        if (!variable->below && !variable->up_to) continue;
        const SolarfmuVariable *other = variable_at(variable->below ? variable->below : variable->up_to);
        double value = read_number(instance->state, variable), limit = read_number(instance->state, other);
        if (value > limit || (variable->below && value == limit))
            return fail(instance, BAD_VALUE, "%s = %.10g%s: must be %s %s = %.10g%s", variable->name, value,
                        variable->unit, variable->below ? "below" : "at most", other->name, limit, other->unit);
    }
    return OK;
}

/* Whether the choices among the parameters leave this input in use. */
static bool is_used(State *state, const SolarfmuVariable *variable) {
    for (size_t i = 0; i < variable->user_count; i++)
        if ((double)variable->users[i] == read_number(state, variable_at(variable->only_if))) return true;
    return !variable->only_if;
}

/* Put the value that the model is to run on in the place of an input that is outside its limits. */
static Outcome stand_in(Instance *instance, size_t input) {
    const SolarfmuVariable *variable = variable_at(MODEL.inputs[input]);
    InputNote *note = &notes_of(instance->state)[input];
    int64_t *warned = &instance->warned[1 + input];
    double value = note->given, used = value < variable->low ? variable->low : variable->high;
    double excess = isfinite(value) && variable->kind == SOLARFMU_REAL ? fabs(value - used) : INFINITY;
    bool rounded = isfinite(excess) && excess <= variable->round_off + 1e-9 * fabs(used);
    if (!is_used(instance->state, variable)) {
        used = note->last;
    } else if (value == 0.0 && variable->zero_is_unset && instance->state->steps < FIRST_STEPS) {
        used = note->last;
        warn(instance, NO_VALUE_YET, warned,
             "%s = 0 K is taken as no value yet: %.10g K stands in for it, during the first %d steps only",
             variable->name, used, FIRST_STEPS);
    } else if (!rounded && excess <= variable->margin) {
        warn(instance, INPUT_AT_LIMIT, warned, "%s = %.10g%s is just outside its limits, and counts as %.10g%s",
             variable->name, value, variable->unit, used, variable->unit);
    } else if (!rounded) {
        if (instance->stakes != QUIET) return refuse(instance, variable, value);
        used = note->last;
        instance->notice = BAD_VALUE;
    }
    write_number(instance->state, variable, used);
    return OK;
}

/* Bring every input within its limits, or fail. `give_inputs_back` must follow. */
static Outcome admit_inputs(Instance *instance) {
    State *state = instance->state;
    Outcome outcome = OK;
    if (!state->suspect) return OK;
    state->suspect = false;
    for (size_t i = 0; i < MODEL.input_count; i++) {
        const SolarfmuVariable *variable = variable_at(MODEL.inputs[i]);
        InputNote *note = &notes_of(state)[i];
        note->given = read_number(state, variable);
        if (within_limits(variable, note->given)) continue;
        state->suspect = true;
        if (outcome == OK) outcome = stand_in(instance, i);
    }
    return outcome;
}

/* The host reads back what it set, and the next step checks it again. */
static void give_inputs_back(State *state) {
    for (size_t i = 0; state->suspect && i < MODEL.input_count; i++) {
        const SolarfmuVariable *variable = variable_at(MODEL.inputs[i]);
        double value = notes_of(state)[i].given;
        if (!within_limits(variable, value)) write_number(state, variable, value);
    }
}

/* Hosts add up their times in different ways, so a thousandth of the step is taken as no difference. */
static inline void check_time(Instance *instance, double time, double dt) {
    State *state = instance->state;
    double slack = 1e-3 * dt + 1e-12 * fabs(time);
    if (fabs(time - state->time_reached) > slack)
        warn(instance, STEP_OUT_OF_ORDER, instance->warned,
             "the step starts at %.10g s, but the FMU stands at %.10g s and goes on from there, so time %s", time,
             state->time_reached,
             time < state->time_reached ? "counts twice; repeat a step only after a roll-back" : "is left out");
    if (time + dt > instance->stop_time + slack)
        warn(instance, PAST_STOP_TIME, instance->warned, "the step ends at %.10g s, after the stop time of %.10g s",
             time + dt, instance->stop_time);
}

#endif
