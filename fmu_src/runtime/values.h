/* Setting and getting variables. */
#ifndef SOLARFMU_VALUES_H
#define SOLARFMU_VALUES_H

#include "continuous.h"

enum { FIRST_STATE = 1000000, FIRST_INDICATOR = 2000000 }; /* value references; each state's rate has the next */

static const SolarfmuVariable *look_up(size_t reference) {
    if (reference >= 1 && reference <= MODEL.variable_count) return variable_at(reference);
    if (!MODEL.continuous || reference < FIRST_STATE) return NULL;
    if (reference - FIRST_STATE < 2 * CONTINUOUS.state_count)
        return &(reference % 2 ? CONTINUOUS.rates : CONTINUOUS.states)[(reference - FIRST_STATE) / 2];
    bool is_indicator = reference >= FIRST_INDICATOR && reference - FIRST_INDICATOR < CONTINUOUS.indicator_count;
    return is_indicator ? &CONTINUOUS.indicators[reference - FIRST_INDICATOR] : NULL;
}

/* With `any_as_real`, a variable of any type serves as a Real: some hosts read every output so. */
static const SolarfmuVariable *find(Instance *instance, unsigned reference, SolarfmuKind kind, bool any_as_real) {
    const SolarfmuVariable *variable = look_up(reference);
    if (variable && (variable->kind == kind || (any_as_real && kind == SOLARFMU_REAL))) return variable;
    fail(instance, BAD_VALUE, "no variable of this type has the value reference %u", reference);
    return NULL;
}

static bool is_computed(const SolarfmuVariable *variable) {
    return variable->causality == SOLARFMU_OUTPUT || variable->causality == SOLARFMU_COMPUTED;
}

/* Before an input leaves its limits, keep the value that it had within them. */
static void keep_last(State *state, size_t reference) {
    double last = read_number(state, variable_at(reference));
    state->suspect = true;
    for (size_t i = 0; i < MODEL.input_count; i++)
        if (MODEL.inputs[i] == reference && within_limits(variable_at(reference), last)) notes_of(state)[i].last = last;
}

static Outcome store(Instance *instance, unsigned reference, SolarfmuKind kind, double value) {
    State *state = instance->state;
    const SolarfmuVariable *variable = find(instance, reference, kind, false);
    if (!variable) return FAILURE;
    if (kind == SOLARFMU_BOOLEAN) value = value != 0.0;
    if (kind == SOLARFMU_INTEGER && fabs(value) > 9e15) return refuse(instance, variable, value);
    if (is_computed(variable)) return fail(instance, BAD_VALUE, "%s is an output, and cannot be set", variable->name);
    if (variable->causality == SOLARFMU_PARAMETER && state->phase > INITIALIZING && value != read_number(state, variable)) {
        /* OpenModelica sets the parameters after initialization. Until time has passed, it can be done again. */
        if (!MODEL.continuous || state->steps)
            return fail(instance, BAD_VALUE, "%s is a fixed parameter: set it before initialization ends", variable->name);
        instance->unready = true;
    }
    if (variable->causality == SOLARFMU_STATE) {
        if (state->phase <= INITIALIZING)
            return fail(instance, BAD_VALUE, "the state %s starts from the parameters; set it after initialization", variable->name);
        instance->states_given = true;
    }
    if (variable->causality == SOLARFMU_INPUT && !within_limits(variable, value)) keep_last(state, reference);
    write_number(state, variable, value);
    instance->stale = true;
    instance->viewed = false;
    return OK;
}

static Outcome fetch(Instance *instance, const char *function, unsigned reference, SolarfmuKind kind, double *value) {
    const SolarfmuVariable *variable = find(instance, reference, kind, true);
    if (!variable || (variable->causality >= SOLARFMU_OUTPUT && !allowed(instance, function, ANY_PHASE & ~INSTANTIATED)))
        return FAILURE;
    bool follows = MODEL.continuous && is_computed(variable) && variable->kind == SOLARFMU_REAL;
    Outcome outcome = follows ? look(instance) : OK;
    *value = outcome == OK ? read_number(follows ? instance->view : instance->state, variable) : NAN;
    if (kind != SOLARFMU_REAL && (*value < INT32_MIN || *value > INT32_MAX)) *value = 0.0;
    return outcome;
}

/* The bodies of the FMI functions that set and get arrays of one type. They expect FMI 2.0's argument names. */
#define SET_VALUES(kind)                                                                                     \
    if (!allowed(c, __func__, INSTANTIATED | INITIALIZING | RUNNING | AT_EVENT)) return (Status)FAILURE;     \
    if (nvr && !(given(c, __func__, vr) && given(c, __func__, value))) return (Status)FAILURE;               \
    for (size_t i = 0; i < nvr; i++)                                                                         \
        if (store(c, vr[i], kind, (double)value[i]) == FAILURE) return (Status)FAILURE;                      \
    return (Status)OK

#define GET_VALUES(kind, type, fetch)                                                                        \
    if (!allowed(c, __func__, ANY_PHASE)) return (Status)FAILURE;                                            \
    if (nvr && !(given(c, __func__, vr) && given(c, __func__, value))) return (Status)FAILURE;               \
    Outcome worst = refresh(c);                                                                              \
    for (size_t i = 0; i < nvr && worst != FAILURE; i++) {                                                   \
        double number = 0.0;                                                                                 \
        Outcome outcome = fetch(c, __func__, vr[i], kind, &number);                                          \
        value[i] = (type)number;                                                                             \
        if (outcome > worst) worst = outcome;                                                                \
    }                                                                                                        \
    return (Status)worst

static Outcome none_of_type(Instance *instance, const char *function, size_t count) {
    if (!allowed(instance, function, ANY_PHASE)) return FAILURE;
    return count ? fail(instance, BAD_VALUE, "%s: this FMU has no variables of that type", function) : OK;
}

#endif
