/* How a translated component presents itself to the runtime.
 *
 * The file that includes this defines solarfmu_model as a name of its own, so that several FMUs link together. */
#ifndef SOLARFMU_MODEL_H
#define SOLARFMU_MODEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SOLARFMU_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Stored as double, int64_t and bool. */
typedef enum { SOLARFMU_REAL, SOLARFMU_INTEGER, SOLARFMU_BOOLEAN } SolarfmuKind;

/* The last two are Model Exchange's states, and their rates and the event indicators. */
typedef enum { SOLARFMU_PARAMETER, SOLARFMU_INPUT, SOLARFMU_OUTPUT, SOLARFMU_STATE, SOLARFMU_COMPUTED } SolarfmuCausality;

/* Its value reference is its place in the table, counted from 1. */
typedef struct {
    const char *name;
    SolarfmuKind kind;
    SolarfmuCausality causality;
    size_t offset;
    double low, high, nominal;
    double round_off, margin; /* how far outside those an input counts as at the limit: silently, and with a warning */
    bool zero_is_unset;       /* 0 K means that the host has no value yet */
    const int64_t *choices;
    size_t choice_count;
    size_t only_if;       /* the reference of a choice that may leave this input unused, or 0 */
    const int64_t *users; /* the values of that choice that use it */
    size_t user_count;
    size_t below, up_to; /* references of parameters that limit this one, or 0 */
    const char *unit;    /* with a space in front */
    const char *limits;  /* words that follow "must be" */
} SolarfmuVariable;

/* A number of the state or, if length is not 0, a list of them. */
typedef struct {
    const char *name;
    SolarfmuKind kind;
    size_t offset;
    size_t length;
} SolarfmuField;

typedef struct {
    int64_t code;
    const char *text;
} SolarfmuMessage;

/* What only Model Exchange has. */
typedef struct {
    const SolarfmuVariable *states, *rates;
    size_t state_count;
    const SolarfmuVariable *indicators;
    size_t indicator_count;
    void (*compute)(void *self); /* the rates, the indicators and the outputs */
    void (*switch_modes)(void *self);
    bool (*same_count)(void *self); /* whether the parameters give as many states as it was built with */
} SolarfmuContinuous;

typedef struct {
    const char *name; /* in a saved state */
    size_t size;
    const void *declared; /* the struct with the start values of the class */
    size_t status, time;  /* offsets */
    const SolarfmuVariable *variables;
    size_t variable_count;
    const size_t *inputs, *outputs; /* value references */
    size_t input_count, output_count;
    const SolarfmuField *fields;
    size_t field_count;
    const char *const *retired_fields; /* up to a null pointer */
    const SolarfmuMessage *messages;
    size_t message_count;
    const char *const *places; /* what stands before a message in a plant; null in any other model */
    size_t place, busy; /* the offsets of the fields that choose one: for its status, and for a fault of arithmetic */
    void (*initialize)(void *self);
    void (*step)(void *self, double dt);  /* null in Model Exchange */
    const SolarfmuContinuous *continuous; /* null in co-simulation */
} SolarfmuModel;

#if defined(__GNUC__) && !defined(_WIN32)
__attribute__((visibility("hidden")))
#endif
extern const SolarfmuModel solarfmu_model;

#endif
