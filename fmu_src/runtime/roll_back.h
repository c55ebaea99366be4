/* Saving and restoring an instance's state, which FMI 2.0 and 3.0 do alike. */
#ifndef SOLARFMU_ROLL_BACK_H
#define SOLARFMU_ROLL_BACK_H

#include "continuous.h"
#include "saved_state.h"

static bool ours(Instance *instance, const char *function, const State *state) {
    if (!allowed(instance, function, ANY_PHASE) || !given(instance, function, state)) return false;
    if (state->owner != &MODEL) fail(instance, BAD_VALUE, "%s was given the state of another FMU", function);
    return state->owner == &MODEL;
}

static Outcome save_state(Instance *instance, const char *function, void **state) {
    if (!allowed(instance, function, ANY_PHASE) || !given(instance, function, state)) return FAILURE;
    if (instance->unready && refresh(instance) != OK) return FAILURE;
    if (*state && !ours(instance, function, *state)) return FAILURE;
    *state = *state ? memcpy(*state, instance->state, state_size()) : copy_of_state(instance);
    if (*state && instance->unready) ((State *)*state)->phase = FAILED; /* its parameters were never checked */
    return *state ? OK : FAILURE;
}

static Outcome restore_state(Instance *instance, const char *function, void *state) {
    if (!ours(instance, function, state)) return FAILURE;
    memcpy(instance->state, state, state_size());
    instance->stale = true;
    instance->viewed = instance->unready = false;
    instance->states_given = instance->states_given && instance->state->phase > INITIALIZING;
    return OK;
}

static Outcome free_state(Instance *instance, const char *function, void **state) {
    if (!allowed(instance, function, ANY_PHASE)) return FAILURE;
    if (state) {
        free(*state);
        *state = NULL;
    }
    return OK;
}

static Outcome measure_state(Instance *instance, const char *function, void *state, size_t *size) {
    if (!ours(instance, function, state) || !given(instance, function, size)) return FAILURE;
    *size = serialize(state, NULL);
    return OK;
}

static Outcome write_state(Instance *instance, const char *function, void *state, char *text, size_t size) {
    if (!ours(instance, function, state) || !given(instance, function, text)) return FAILURE;
    if (size < serialize(state, NULL)) return fail(instance, BAD_VALUE, "%s: the buffer is too small; ask for the size first", function);
    serialize(state, text);
    return OK;
}

/* The standard does not say that *state is initialised here, so the state is always a new one. */
static Outcome read_state(Instance *instance, const char *function, const char *text, size_t size, void **state) {
    if (!allowed(instance, function, ANY_PHASE) || !given(instance, function, text) || !given(instance, function, state))
        return FAILURE;
    State *copy = copy_of_state(instance);
    if (!copy || deserialize(instance, copy, text, size) == FAILURE) {
        free(copy);
        return FAILURE;
    }
    *state = copy;
    return OK;
}

#endif
