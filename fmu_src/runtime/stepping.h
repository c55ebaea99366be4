/* Calling the model: initializing it, and stepping it in co-simulation. */
#ifndef SOLARFMU_STEPPING_H
#define SOLARFMU_STEPPING_H

#include <errno.h>

#include "checks.h"

/* Something to do with the model of `instance->state`, for a time `dt` if it takes one. */
typedef void Work(Instance *instance, double dt);

static const char *message_of(int64_t code) {
    for (size_t i = 0; i < MODEL.message_count; i++)
        if (MODEL.messages[i].code == code) return MODEL.messages[i].text;
    return "the model reports a code of its own on the status output";
}

/* What stands before a plant's message. The field at this offset says which. */
static const char *place_in(State *state, size_t offset) { return MODEL.places ? MODEL.places[*(int64_t *)field_of(state, offset)] : ""; }

/* Turn what the model reports of its work into an outcome. */
static Outcome call_model(Instance *instance, Work *work, double dt) {
    State *state = instance->state;
    int64_t *status = status_of(state);
    *status = 0;
    errno = 0;
    work(instance, dt);
    if (errno == EDOM) return fail(instance, ARITHMETIC, "%s%s", place_in(state, MODEL.busy), message_of(ARITHMETIC));
    int64_t code = *status;
    if (code >= FIRST_FAILURE) return fail(instance, code, "%s%s", place_in(state, MODEL.place), message_of(code));

    for (size_t i = 0; i < MODEL.output_count; i++) {
        const SolarfmuVariable *variable = variable_at(MODEL.outputs[i]);
        double value = read_number(state, variable);
        if (!isfinite(value)) return fail(instance, ARITHMETIC, "the output %s is not a finite number", variable->name);
        if (variable->kind == SOLARFMU_INTEGER && fabs(value) > INT32_MAX)
            return fail(instance, ARITHMETIC, "the output %s does not fit an FMI integer", variable->name);
    }
    if (code > 0) warn(instance, code, instance->warned, "%s%s", place_in(state, MODEL.place), message_of(code));
    if (instance->notice) *status = instance->notice;
    return OK;
}

static Outcome run(Instance *instance, Work *work, double dt) {
    Outcome outcome = admit_inputs(instance);
    if (outcome == OK) outcome = call_model(instance, work, dt);
    give_inputs_back(instance->state);
    return outcome;
}

static void initialize_model(Instance *instance, double dt) { (void)dt, MODEL.initialize(instance->state->model); }
static void step_model(Instance *instance, double dt) { MODEL.step(instance->state->model, dt); }

static Outcome initialize_for_steps(Instance *instance) {
    instance->notice = 0;
    return check_parameters(instance) == OK ? run(instance, initialize_model, 0.0) : FAILURE;
}

static void set_up(Instance *instance, double start_time, bool has_stop_time, double stop_time) {
    *(double *)field_of(instance->state, MODEL.time) = instance->state->time_reached = start_time;
    instance->stop_time = has_stop_time ? stop_time : INFINITY;
}

static inline Outcome step(Instance *instance, double time, double dt) {
    State *state = instance->state;
    if (!(dt > 0.0 && isfinite(dt))) return fail(instance, BAD_VALUE, "communicationStepSize = %.10g: must be above 0 s", dt);
    if (!isfinite(time)) return fail(instance, BAD_VALUE, "currentCommunicationPoint must be a finite number");
    instance->notice = 0;
    check_time(instance, time, dt);
    *(double *)field_of(state, MODEL.time) = time;
    if (run(instance, step_model, dt) == FAILURE) return FAILURE;
    state->time_reached = time + dt;
    state->steps++;
    return OK;
}

#endif
