/* One instance of the model: its state, its messages and its state machine. The FMI layers are thin over this.
 *
 * The file that includes the runtime defines SOLARFMU_GUID, SOLARFMU_START_VALUES and SOLARFMU_MODEL_EXCHANGE first.
 * Functions that not every FMI layer calls are declared inline, so that no compiler warns of them. */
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

/* All versions of FMI give their statuses the same numbers. No call returns WARNING: many hosts would end the run. */
typedef enum { OK = 0, WARNING = 1, DISCARD = 2, FAILURE = 3 } Outcome;

/* In Model Exchange, RUNNING is the continuous-time mode, and AT_EVENT the event mode. */
enum { INSTANTIATED = 1, INITIALIZING = 2, RUNNING = 4, TERMINATED = 8, FAILED = 16, AT_EVENT = 32, ANY_PHASE = 63 };

/* What a fault means. */
typedef enum {
    FINAL,  /* it is logged, and fails the instance */
    QUIET,  /* initialization has not ended, so it only shows on the status output */
    TRIAL   /* a solver is trying a point, and is told that this one will not do */
} Stakes;

/* Codes of the status output. */
enum { INPUT_AT_LIMIT = 5, NO_VALUE_YET = 6, STEP_OUT_OF_ORDER = 7, PAST_STOP_TIME = 8 };
enum { FIRST_FAILURE = 100, BAD_VALUE = 102, ARITHMETIC = 103 };

enum { MESSAGE_SIZE = 512 };

#define WRONG_KIND                                                                                           \
    (MODEL.continuous ? "this FMU is for Model Exchange only; build it again without --kind for co-simulation" \
                      : "this FMU is for co-simulation only; build it again with --kind model-exchange for that")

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
    bool stale; /* the outputs do not yet follow what was set during initialization */
    Stakes stakes;
    /* Model Exchange computes on copies of the state, so that no call leaves a trace in the next. */
    State *view, *probe, *spare;
    bool viewed;       /* `view` follows the present state */
    bool switched;     /* the last event that was computed changed something */
    bool refused;      /* the last trial point was, and the log has said why */
    bool unready;      /* a parameter has changed since initialization */
    bool states_given; /* the host has set the continuous states */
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
    char text[MESSAGE_SIZE], escaped[2 * sizeof text];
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
    if (instance->stakes != FINAL || *warned & bit) return;
    *warned |= bit;
    va_list arguments;
    va_start(arguments, format);
    say_list(instance, WARNING, format, arguments);
    va_end(arguments);
}

/* If the stakes are final, the instance can then only be read, reset, restored or freed. */
static Outcome fail(Instance *instance, int64_t code, const char *format, ...) {
    if (instance->state) *status_of(instance->state) = code;
    if (instance->stakes == QUIET || (instance->stakes == TRIAL && instance->refused)) return FAILURE;
    if (instance->state && instance->stakes == FINAL) instance->state->phase = FAILED;
    va_list arguments;
    va_start(arguments, format);
    say_list(instance, instance->stakes == FINAL ? FAILURE : DISCARD, format, arguments);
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

static inline Outcome unsupported(Instance *instance, const char *function) {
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
    instance->viewed = instance->refused = instance->unready = instance->states_given = false;
    instance->stop_time = INFINITY;
}

static void destroy(Instance *instance) {
    if (!instance) return;
    free(instance->state);
    free(instance->view), free(instance->probe), free(instance->spare);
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
    if (instance && MODEL.continuous)
        instance->view = malloc(state_size()), instance->probe = malloc(state_size()), instance->spare = malloc(state_size());
    bool has_copies = instance && (!MODEL.continuous || (instance->view && instance->probe && instance->spare));
    if (!has_copies || !instance->name || !instance->state || !instance->warned) {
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

/* Errors are always logged. So are warnings, unless the host names their category to turn them off.
 * A category that this FMU does not have is no reason to end a run. */
static inline Outcome set_logging(Instance *instance, const char *function, bool on, size_t count, const char *const categories[]) {
    if (!allowed(instance, function, ANY_PHASE) || (count && !given(instance, function, categories))) return FAILURE;
    if (on && !count) instance->warnings_off = false;
    for (size_t i = 0; i < count; i++) {
        if (!given(instance, function, categories[i])) return FAILURE;
        if (strcmp(categories[i], "logStatusWarning") == 0 || strcmp(categories[i], "logAll") == 0) instance->warnings_off = !on;
    }
    return OK;
}

static Outcome terminate(Instance *instance, const char *function) {
    if (!allowed(instance, function, RUNNING | AT_EVENT)) return FAILURE;
    instance->state->phase = TERMINATED;
    return OK;
}

#endif
