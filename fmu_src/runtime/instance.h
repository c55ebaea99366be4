/* One instance of the model: its state machine, checks and messages. The FMI layers are thin over this. */
#ifndef SOLARFMU_INSTANCE_H
#define SOLARFMU_INSTANCE_H

#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "model.h"

#define MODEL solarfmu_model

/* FMI 1.0 and 2.0 give their statuses the same numbers. */
typedef enum { OK = 0, WARNING = 1, DISCARD = 2, FAILURE = 3 } Outcome;

enum { INSTANTIATED = 1, INITIALIZING = 2, RUNNING = 4, TERMINATED = 8, FAILED = 16, ANY_PHASE = 31 };
enum { FIRST_FAILURE = 100, BAD_VALUE = 102, ARITHMETIC = 103 }; /* codes of the status output */

/* All that a saved state holds. */
typedef struct {
    const SolarfmuModel *owner;
    int64_t phase;
    int64_t warned;  /* a bit for each warning code that was logged */
    double model[];  /* the component's struct; declared as double for its alignment */
} State;

typedef struct Instance {
    State *state;
    char *name;
    bool stale; /* the outputs do not yet follow what was set during initialization */
    bool warnings_off;
    double time_reached;
    void (*deliver)(struct Instance *instance, Outcome outcome, const char *category, const char *format);
    void (*logger)(void); /* the host's, which `deliver` casts back */
    void *environment;
} Instance;

static size_t state_size(void) { return offsetof(State, model) + MODEL.size; }
static void *field_of(State *state, size_t offset) { return (char *)state->model + offset; }

static double read_number(State *state, const SolarfmuVariable *variable) {
    const void *place = field_of(state, variable->offset);
    if (variable->kind == SOLARFMU_REAL) return *(const double *)place;
    return variable->kind == SOLARFMU_INTEGER ? (double)*(const int64_t *)place : *(const bool *)place;
}

/* The host takes the text as a printf format, and # as the start of a value reference: both are doubled. */
static void say(Instance *instance, Outcome outcome, const char *text) {
    char escaped[1024];
    size_t length = 0;
    for (; *text && length + 2 < sizeof escaped; text++) {
        if (*text == '%' || *text == '#') escaped[length++] = *text;
        escaped[length++] = *text;
    }
    escaped[length] = '\0';
    if (instance->logger && !(outcome == WARNING && instance->warnings_off))
        instance->deliver(instance, outcome, outcome == WARNING ? "logStatusWarning" : "logStatusError", escaped);
}

/* After this the instance can only be read, reset, restored or freed. */
static Outcome fail(Instance *instance, int64_t code, const char *format, ...) {
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (instance->state) {
        instance->state->phase = FAILED;
        *(int64_t *)field_of(instance->state, MODEL.status) = code;
    }
    say(instance, FAILURE, text);
    return FAILURE;
}

/* The one guard of the state machine. */
static bool allowed(Instance *instance, const char *function, int phases) {
    if (!instance) return false;
    if (instance->state->phase & phases) return true;
    if (instance->state->phase == FAILED)
        say(instance, FAILURE, "an earlier call failed: reset the instance, or restore a saved state");
    else
        fail(instance, BAD_VALUE, "%s is not allowed in this state", function);
    return false;
}

static bool given(Instance *instance, const char *function, const void *pointer) {
    if (!pointer) fail(instance, BAD_VALUE, "%s was given a null pointer", function);
    return pointer != NULL;
}

static void reset(Instance *instance) {
    instance->state->owner = &MODEL;
    instance->state->phase = INSTANTIATED;
    instance->state->warned = 0;
    memcpy(instance->state->model, MODEL.start, MODEL.size);
    instance->stale = true;
    instance->time_reached = 0.0;
}

static void destroy(Instance *instance) {
    if (!instance) return;
    free(instance->state);
    free(instance->name);
    free(instance);
}

/* `host` has the logger's three members set. */
static Instance *create(Instance host, const char *name, const char *guid) {
    host.name = (char *)(name ? name : "");
    if (!name || !*name) {
        fail(&host, BAD_VALUE, "the instance needs a name");
        return NULL;
    }
    if (!guid || strcmp(guid, MODEL.guid) != 0) {
        fail(&host, BAD_VALUE, "the GUID is not this binary's, %s: use its own modelDescription.xml", MODEL.guid);
        return NULL;
    }
    Instance *instance = malloc(sizeof *instance);
    if (instance) {
        *instance = host;
        instance->name = malloc(strlen(name) + 1);
        instance->state = malloc(state_size());
    }
    if (!instance || !instance->name || !instance->state) {
        destroy(instance);
        fail(&host, BAD_VALUE, "out of memory");
        return NULL;
    }
    memcpy(instance->name, name, strlen(name) + 1);
    reset(instance);
    return instance;
}

static const char *message_of(int64_t code) {
    for (size_t i = 0; i < MODEL.message_count; i++)
        if (MODEL.messages[i].code == code) return MODEL.messages[i].text;
    return "the model reports a code of its own on the status output";
}

/* Run a step or, for a negative dt, the initialization, and turn what the model reports into an outcome. */
static Outcome run(Instance *instance, double dt) {
    State *state = instance->state;
    int64_t *status = field_of(state, MODEL.status);
    *status = 0;
    errno = 0;
    if (dt < 0.0)
        MODEL.initialize(state->model);
    else
        MODEL.step(state->model, dt);
    int64_t code = errno == EDOM ? ARITHMETIC : *status;
    if (code >= FIRST_FAILURE) return fail(instance, code, "%s", message_of(code));

    const SolarfmuVariable *variable = MODEL.variables, *end = variable + MODEL.variable_count;
    for (; variable < end && variable->causality != SOLARFMU_PARAMETER; variable++) {
        if (variable->causality != SOLARFMU_OUTPUT) continue;
        double value = read_number(state, variable);
        if (!isfinite(value)) return fail(instance, ARITHMETIC, "the output %s is not a finite number", variable->name);
        if (variable->kind == SOLARFMU_INTEGER && fabs(value) > INT32_MAX)
            return fail(instance, ARITHMETIC, "the output %s does not fit an FMI integer", variable->name);
    }

    int64_t bit = code > 0 ? (int64_t)1 << (code < 62 ? code : 62) : 0;
    if (!(bit & ~state->warned)) return OK;
    state->warned |= bit;
    say(instance, WARNING, message_of(code));
    return WARNING;
}

/* During initialization, bring the outputs in line with what was set. */
static Outcome refresh(Instance *instance) {
    if (!instance->stale || instance->state->phase != INITIALIZING) return OK;
    instance->stale = false;
    for (size_t i = 0; i < MODEL.variable_count; i++) {
        const SolarfmuVariable *variable = &MODEL.variables[i];
        if (!variable->below && !variable->up_to) continue;
        const SolarfmuVariable *other = &MODEL.variables[(variable->below ? variable->below : variable->up_to) - 1];
        double value = read_number(instance->state, variable), limit = read_number(instance->state, other);
        if (value > limit || (variable->below && value == limit))
            return fail(instance, BAD_VALUE, "%s = %.10g%s: must be %s %s = %.10g%s", variable->name, value,
                        variable->unit, variable->below ? "below" : "at most", other->name, limit, other->unit);
    }
    return run(instance, -1.0);
}

static Outcome start_running(Instance *instance) {
    Outcome outcome = refresh(instance);
    if (outcome != FAILURE) instance->state->phase = RUNNING;
    return outcome;
}

static Outcome terminate(Instance *instance, const char *function) {
    if (!allowed(instance, function, RUNNING)) return FAILURE;
    instance->state->phase = TERMINATED;
    return OK;
}

static void set_time(Instance *instance, double time) {
    *(double *)field_of(instance->state, MODEL.time) = instance->time_reached = time;
}

static Outcome step(Instance *instance, double time, double dt) {
    if (!(dt > 0.0 && isfinite(dt))) return fail(instance, BAD_VALUE, "communicationStepSize = %.10g: must be above 0 s", dt);
    if (!isfinite(time)) return fail(instance, BAD_VALUE, "currentCommunicationPoint must be a finite number");
    set_time(instance, time);
    Outcome outcome = run(instance, dt);
    if (outcome != FAILURE) instance->time_reached = time + dt;
    return outcome;
}

static const SolarfmuVariable *find(Instance *instance, unsigned reference, SolarfmuKind kind) {
    if (reference >= 1 && reference <= MODEL.variable_count && MODEL.variables[reference - 1].kind == kind)
        return &MODEL.variables[reference - 1];
    fail(instance, BAD_VALUE, "no variable of this type has the value reference %u", reference);
    return NULL;
}

static bool within_limits(const SolarfmuVariable *variable, double value) {
    for (size_t i = 0; i < variable->choice_count; i++)
        if ((double)variable->choices[i] == value) return true;
    return !variable->choice_count && isfinite(value) && variable->low <= value && value <= variable->high;
}

static Outcome store(Instance *instance, unsigned reference, SolarfmuKind kind, double value) {
    const SolarfmuVariable *variable = find(instance, reference, kind);
    if (!variable) return FAILURE;
    if (variable->causality == SOLARFMU_OUTPUT)
        return fail(instance, BAD_VALUE, "%s is an output, and cannot be set", variable->name);
    if (variable->causality == SOLARFMU_PARAMETER && instance->state->phase > INITIALIZING)
        return fail(instance, BAD_VALUE, "%s is a fixed parameter: set it before initialization ends", variable->name);
    if (!within_limits(variable, value))
        return fail(instance, BAD_VALUE, "%s = %.10g%s: must be %s", variable->name, value, variable->unit, variable->limits);
    void *place = field_of(instance->state, variable->offset);
    if (kind == SOLARFMU_REAL)
        *(double *)place = value;
    else if (kind == SOLARFMU_INTEGER)
        *(int64_t *)place = (int64_t)value;
    else
        *(bool *)place = value != 0.0;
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
    Outcome outcome = refresh(c);                                                                            \
    for (size_t i = 0; i < nvr; i++) {                                                                       \
        const SolarfmuVariable *variable = find(c, vr[i], kind);                                             \
        if (!variable) return (Status)FAILURE;                                                               \
        if (variable->causality == SOLARFMU_OUTPUT && !allowed(c, __func__, ANY_PHASE & ~INSTANTIATED))      \
            return (Status)FAILURE;                                                                          \
        double number = read_number(((Instance *)c)->state, variable);                                       \
        value[i] = (type)(kind != SOLARFMU_REAL && fabs(number) > INT32_MAX ? 0.0 : number);                 \
    }                                                                                                        \
    return (Status)outcome

static Outcome no_strings(Instance *instance, const char *function, size_t count) {
    if (!allowed(instance, function, ANY_PHASE)) return FAILURE;
    return count ? fail(instance, BAD_VALUE, "%s: this FMU has no string variables", function) : OK;
}

static Outcome unsupported(Instance *instance, const char *function) {
    return instance ? fail(instance, BAD_VALUE, "%s is not supported, as the model description says", function) : FAILURE;
}

#endif
