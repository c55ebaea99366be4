/* How a translated component presents itself to the runtime. */
#ifndef SOLARFMU_MODEL_H
#define SOLARFMU_MODEL_H

#include <stddef.h>
#include <stdint.h>

#include "identifier.h"

#define SOLARFMU_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Stored as double, int64_t and bool. */
typedef enum { SOLARFMU_REAL, SOLARFMU_INTEGER, SOLARFMU_BOOLEAN } SolarfmuKind;

typedef enum { SOLARFMU_PARAMETER, SOLARFMU_INPUT, SOLARFMU_OUTPUT } SolarfmuCausality;

/* Its value reference is its place in the table, counted from 1. */
typedef struct {
    const char *name;
    SolarfmuKind kind;
    SolarfmuCausality causality;
    size_t offset;
    double low, high;
    const int64_t *choices;
    size_t choice_count;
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

typedef struct {
    const char *guid;
    const char *state_header;
    size_t size;
    const void *start;
    size_t status, time; /* offsets */
    const SolarfmuVariable *variables;
    size_t variable_count;
    const SolarfmuField *fields;
    size_t field_count;
    const SolarfmuMessage *messages;
    size_t message_count;
    void (*initialize)(void *self);
    void (*step)(void *self, double dt);
} SolarfmuModel;

#if defined(__GNUC__) && !defined(_WIN32)
__attribute__((visibility("hidden")))
#endif
extern const SolarfmuModel solarfmu_model;

#endif
