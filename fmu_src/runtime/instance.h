/* One instance of the model: its state, its messages and its state machine. The FMI layers are thin over this.
 *
 * The file that includes the runtime defines SOLARFMU_GUID and SOLARFMU_START_VALUES first. */
#ifndef SOLARFMU_INSTANCE_H
#define SOLARFMU_INSTANCE_H

#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "model.h"

#define MODEL solarfmu_model

/* FMI 1.0 and 2.0 give their statuses the same numbers. No call returns WARNING: many hosts would end the run. */
typedef enum { OK = 0, WARNING = 1, FAILURE = 3 } Outcome;

enum { INSTANTIATED = 1, INITIALIZING = 2, RUNNING = 4, TERMINATED = 8, FAILED = 16, ANY_PHASE = 31 };

/* Codes of the status output. */
enum { INPUT_AT_LIMIT = 5, NO_VALUE_YET = 6, STEP_OUT_OF_ORDER = 7, PAST_STOP_TIME = 8 };
enum { FIRST_FAILURE = 100, BAD_VALUE = 102, ARITHMETIC = 103 };

/* What the runtime remembers of one input. */
typedef struct {
    double last;  /* the value within its limits that one outside them replaced */
    double given; /* the host's value, while the model runs on another */
} InputNote;

/* All that a saved state holds. */
typedef struct {
    const SolarfmuModel *owner;
    int64_t phase;
    int64_t steps;
    double time_reached; /* NaN if a restored state did not say */
    bool suspect;        /* an input may be outside its limits */
    double model[];      /* the component's struct, then a note for each input; declared as double for its alignment */
} State;

typedef struct Instance {
    State *state;
    char *name;
    int64_t *warned; /* a bit for each warning code that was logged: for the model, then for each input */
    bool stale;  /* the outputs do not yet follow what was set during initialization */
    bool trying; /* initialization has not ended, so a fault is neither logged nor final */
    bool warnings_off;
    int64_t notice; /* the gravest code that the runtime has found in this call */
    double stop_time;
    void (*deliver)(struct Instance *instance, Outcome outcome, const char *category, const char *format);
    void (*logger)(void); /* the host's, which `deliver` casts back */
    void *environment;
} Instance;

static size_t state_size(void) { return offsetof(State, model) + MODEL.size + MODEL.input_count * sizeof(InputNote); }
static size_t warned_size(void) { return (1 + MODEL.input_count) * sizeof(int64_t); }
static void *field_of(State *state, size_t offset) { return (char *)state->model + offset; }
static InputNote *notes_of(State *state) { return field_of(state, MODEL.size); }
static int64_t *status_of(State *state) { return field_of(state, MODEL.status); }
static const SolarfmuVariable *variable_at(size_t reference) { return &MODEL.variables[reference - 1]; }

static double read_number(State *state, const SolarfmuVariable *variable) {
    const void *place = field_of(state, variable->offset);
    if (variable->kind == SOLARFMU_REAL) return *(const double *)place;
    return variable->kind == SOLARFMU_INTEGER ? (double)*(const int64_t *)place : *(const bool *)place;
}

static void write_number(State *state, const SolarfmuVariable *variable, double value) {
    void *place = field_of(state, variable->offset);
    if (variable->kind == SOLARFMU_REAL)
        *(double *)place = value;
    else if (variable->kind == SOLARFMU_INTEGER)
        *(int64_t *)place = (int64_t)value;
    else
        *(bool *)place = value != 0.0;
}

/* The host takes the text as a printf format, and # as the start of a value reference: both are doubled. */
static void say_list(Instance *instance, Outcome outcome, const char *format, va_list arguments) {
    char text[512], escaped[2 * sizeof text];
    size_t length = 0;
    if (!instance->logger || (outcome == WARNING && instance->warnings_off)) return;
    vsnprintf(text, sizeof text, format, arguments);
    for (const char *letter = text; *letter; letter++) {
        if (*letter == '%' || *letter == '#') escaped[length++] = *letter;
        escaped[length++] = *letter;
    }
    escaped[length] = '\0';
    instance->deliver(instance, outcome, outcome == WARNING ? "logStatusWarning" : "logStatusError", escaped);
}

static void say(Instance *instance, Outcome outcome, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    say_list(instance, outcome, format, arguments);
    va_end(arguments);
}

/* Note a warning for the status output. It is logged unless its bit in `warned` says that it was before.
 * A roll-back keeps those bits, or a host that tries each step several times would fill its log. */
static void warn(Instance *instance, int64_t code, int64_t *warned, const char *format, ...) {
    int64_t bit = (int64_t)1 << (code < 62 ? code : 62);
    if (code > instance->notice) instance->notice = code;
    if (instance->trying || *warned & bit) return;
    *warned |= bit;
    va_list arguments;
    va_start(arguments, format);
    say_list(instance, WARNING, format, arguments);
    va_end(arguments);
}

/* After this the instance can only be read, reset, restored or freed. */
static Outcome fail(Instance *instance, int64_t code, const char *format, ...) {
    if (instance->state) *status_of(instance->state) = code;
    if (instance->trying) return FAILURE;
    if (instance->state) instance->state->phase = FAILED;
    va_list arguments;
    va_start(arguments, format);
    say_list(instance, FAILURE, format, arguments);
    va_end(arguments);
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

static Outcome unsupported(Instance *instance, const char *function) {
    return instance ? fail(instance, BAD_VALUE, "%s is not supported, as the model description says", function) : FAILURE;
}

/* The state as the component's class declares it, without the start values that this FMU was built with. */
static void make_blank(State *state) {
    memset(state, 0, state_size());
    state->owner = &MODEL;
    state->phase = INSTANTIATED;
    state->suspect = true;
    memcpy(state->model, MODEL.declared, MODEL.size);
}

static void reset(Instance *instance) {
    static const struct {
        size_t reference;
        double value;
    } starts[] = {SOLARFMU_START_VALUES{0, 0.0}};
    make_blank(instance->state);
    for (size_t i = 0; starts[i].reference; i++)
        write_number(instance->state, variable_at(starts[i].reference), starts[i].value);
    memset(instance->warned, 0, warned_size());
    instance->stale = true;
    instance->stop_time = INFINITY;
}

static void destroy(Instance *instance) {
    if (!instance) return;
    free(instance->state);
    free(instance->warned);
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
    if (!guid || strcmp(guid, SOLARFMU_GUID) != 0) {
        fail(&host, BAD_VALUE, "the GUID is not this binary's, %s: use its own modelDescription.xml", SOLARFMU_GUID);
        return NULL;
    }
    Instance *instance = malloc(sizeof *instance);
    if (instance) {
        *instance = host;
        instance->name = malloc(strlen(name) + 1);
        instance->state = malloc(state_size());
        instance->warned = malloc(warned_size());
    }
    if (!instance || !instance->name || !instance->state || !instance->warned) {
        destroy(instance);
        fail(&host, BAD_VALUE, "out of memory");
        return NULL;
    }
    memcpy(instance->name, name, strlen(name) + 1);
    reset(instance);
    return instance;
}

static State *copy_of_state(Instance *instance) {
    State *copy = malloc(state_size());
    if (!copy) fail(instance, BAD_VALUE, "out of memory");
    return copy ? memcpy(copy, instance->state, state_size()) : NULL;
}

static Outcome terminate(Instance *instance, const char *function) {
    if (!allowed(instance, function, RUNNING)) return FAILURE;
    instance->state->phase = TERMINATED;
    return OK;
}

#endif
