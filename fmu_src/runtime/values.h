/* Setting and getting variables. */
#ifndef SOLARFMU_VALUES_H
#define SOLARFMU_VALUES_H

#include "stepping.h"

/* With `any_as_real`, a variable of any type serves as a Real: some hosts read every output so. */
static const SolarfmuVariable *find(Instance *instance, unsigned reference, SolarfmuKind kind, bool any_as_real) {
    if (reference >= 1 && reference <= MODEL.variable_count)
        if (variable_at(reference)->kind == kind || (any_as_real && kind == SOLARFMU_REAL)) return variable_at(reference);
    fail(instance, BAD_VALUE, "no variable of this type has the value reference %u", reference);
    return NULL;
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
    if (variable->causality == SOLARFMU_OUTPUT)
        return fail(instance, BAD_VALUE, "%s is an output, and cannot be set", variable->name);
    if (variable->causality == SOLARFMU_PARAMETER && state->phase > INITIALIZING && value != read_number(state, variable))
        return fail(instance, BAD_VALUE, "%s is a fixed parameter: set it before initialization ends", variable->name);
    if (variable->causality == SOLARFMU_INPUT && !within_limits(variable, value)) keep_last(state, reference);
    write_number(state, variable, value);
    instance->stale = true;
    return OK;
}

/* The bodies of the FMI functions that set and get arrays of one type. They expect FMI's argument names. */
#define SET_VALUES(kind)                                                                                     \
    if (!allowed(c, __func__, INSTANTIATED | INITIALIZING | RUNNING)) return (Status)FAILURE;                \
    if (nvr && !(given(c, __func__, vr) && given(c, __func__, value))) return (Status)FAILURE;               \
    for (size_t i = 0; i < nvr; i++)                                                                         \
        if (store(c, vr[i], kind, value[i]) == FAILURE) return (Status)FAILURE;                              \
    return (Status)OK

#define GET_VALUES(kind, type)                                                                               \
    if (!allowed(c, __func__, ANY_PHASE)) return (Status)FAILURE;                                            \
    if (nvr && !(given(c, __func__, vr) && given(c, __func__, value))) return (Status)FAILURE;               \
    if (refresh(c) == FAILURE) return (Status)FAILURE;                                                       \
    for (size_t i = 0; i < nvr; i++) {                                                                       \
        const SolarfmuVariable *variable = find(c, vr[i], kind, true);                                       \
        if (!variable) return (Status)FAILURE;                                                               \
        if (variable->causality == SOLARFMU_OUTPUT && !allowed(c, __func__, ANY_PHASE & ~INSTANTIATED))      \
            return (Status)FAILURE;                                                                          \
        double number = read_number(((Instance *)c)->state, variable);                                       \
        value[i] = (type)(kind != SOLARFMU_REAL && (number < INT32_MIN || number > INT32_MAX) ? 0.0 : number); \
    }                                                                                                        \
    return (Status)OK

static Outcome no_strings(Instance *instance, const char *function, size_t count) {
    if (!allowed(instance, function, ANY_PHASE)) return FAILURE;
    return count ? fail(instance, BAD_VALUE, "%s: this FMU has no string variables", function) : OK;
}

#endif
