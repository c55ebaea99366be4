/* FMI 3.0, for co-simulation or Model Exchange. The file that includes this has included fmi3Functions.h. */

#include "derivatives.h"
#include "roll_back.h"

typedef fmi3Status Status;

/* FMI 3.0 takes a message as it is, so what `say` has doubled is made single again. */
static void deliver(Instance *instance, Outcome outcome, const char *category, const char *format) {
    char text[MESSAGE_SIZE];
    size_t length = 0;
    for (; *format && length + 1 < sizeof text; format += *format == '%' || *format == '#' ? 2 : 1) text[length++] = *format;
    text[length] = '\0';
    ((fmi3LogMessageCallback)instance->logger)(instance->environment, (Status)outcome, category, text);
}

const char *fmi3GetVersion(void) { return fmi3Version; }

Status fmi3SetDebugLogging(fmi3Instance c, fmi3Boolean loggingOn, size_t nCategories, const fmi3String categories[]) {
    if (c && !nCategories) ((Instance *)c)->warnings_off = !loggingOn;
    return (Status)set_logging(c, __func__, loggingOn, nCategories, categories);
}

/* `problem` says why this way of instantiating does not suit the FMU, if it does not. */
static fmi3Instance instantiate(fmi3String name, fmi3String token, fmi3InstanceEnvironment environment,
                                fmi3LogMessageCallback logMessage, const char *problem) {
    Instance *instance = create((Instance){.deliver = deliver, .logger = (void (*)(void))logMessage, .environment = environment}, name, token);
    if (!instance || !problem) return instance;
    fail(instance, BAD_VALUE, "%s", problem);
    destroy(instance);
    return NULL;
}

fmi3Instance fmi3InstantiateModelExchange(fmi3String instanceName, fmi3String instantiationToken, fmi3String resourcePath,
                                          fmi3Boolean visible, fmi3Boolean loggingOn, fmi3InstanceEnvironment environment,
                                          fmi3LogMessageCallback logMessage) {
    (void)resourcePath, (void)visible, (void)loggingOn;
    return instantiate(instanceName, instantiationToken, environment, logMessage, MODEL.continuous ? NULL : WRONG_KIND);
}

fmi3Instance fmi3InstantiateCoSimulation(fmi3String instanceName, fmi3String instantiationToken, fmi3String resourcePath,
                                         fmi3Boolean visible, fmi3Boolean loggingOn, fmi3Boolean eventModeUsed,
                                         fmi3Boolean earlyReturnAllowed, const fmi3ValueReference intermediates[],
                                         size_t nIntermediates, fmi3InstanceEnvironment environment,
                                         fmi3LogMessageCallback logMessage, fmi3IntermediateUpdateCallback update) {
    (void)resourcePath, (void)visible, (void)loggingOn, (void)earlyReturnAllowed, (void)intermediates, (void)nIntermediates, (void)update;
    const char *problem = eventModeUsed ? "this FMU has no event mode, as the model description says" : NULL;
    return instantiate(instanceName, instantiationToken, environment, logMessage, MODEL.continuous ? WRONG_KIND : problem);
}

fmi3Instance fmi3InstantiateScheduledExecution(fmi3String instanceName, fmi3String instantiationToken, fmi3String resourcePath,
                                               fmi3Boolean visible, fmi3Boolean loggingOn, fmi3InstanceEnvironment environment,
                                               fmi3LogMessageCallback logMessage, fmi3ClockUpdateCallback clockUpdate,
                                               fmi3LockPreemptionCallback lock, fmi3UnlockPreemptionCallback unlock) {
    (void)resourcePath, (void)visible, (void)loggingOn, (void)clockUpdate, (void)lock, (void)unlock;
    return instantiate(instanceName, instantiationToken, environment, logMessage, WRONG_KIND);
}

void fmi3FreeInstance(fmi3Instance c) { destroy(c); }

Status fmi3EnterInitializationMode(fmi3Instance c, fmi3Boolean toleranceDefined, fmi3Float64 tolerance,
                                   fmi3Float64 startTime, fmi3Boolean stopTimeDefined, fmi3Float64 stopTime) {
    if (!allowed(c, __func__, INSTANTIATED)) return fmi3Error;
    set_up(c, startTime, stopTimeDefined, stopTime);
    check_tolerance(c, toleranceDefined, tolerance);
    ((Instance *)c)->state->phase = INITIALIZING;
    return fmi3OK;
}

Status fmi3ExitInitializationMode(fmi3Instance c) { return allowed(c, __func__, INITIALIZING) ? (Status)start_running(c) : fmi3Error; }
Status fmi3Terminate(fmi3Instance c) { return (Status)terminate(c, __func__); }

Status fmi3Reset(fmi3Instance c) {
    if (!allowed(c, __func__, ANY_PHASE)) return fmi3Error;
    reset(c);
    return fmi3OK;
}

/* Values. Integers are Int32 and enumerations Int64, and either pair of functions serves both. */

/* The value reference 0 is the time. */
static Outcome fetch_or_time(Instance *instance, const char *function, unsigned reference, SolarfmuKind kind, double *value) {
    if (reference || kind != SOLARFMU_REAL) return fetch(instance, function, reference, kind, value);
    *value = MODEL.continuous ? *time_of(instance->state) : instance->state->time_reached;
    return OK;
}

static bool one_each(Instance *instance, const char *function, size_t references, size_t values) {
    if (instance && references != values) fail(instance, BAD_VALUE, "%s needs one value for each value reference", function);
    return references == values;
}

#define VALUES(Type, kind)                                                                                               \
    Status fmi3Get##Type(fmi3Instance c, const fmi3ValueReference vr[], size_t nvr, fmi3##Type value[], size_t n) {       \
        if (!one_each(c, __func__, nvr, n)) return fmi3Error;                                                            \
        GET_VALUES(kind, fmi3##Type, fetch_or_time);                                                                     \
    }                                                                                                                    \
    Status fmi3Set##Type(fmi3Instance c, const fmi3ValueReference vr[], size_t nvr, const fmi3##Type value[], size_t n) { \
        if (!one_each(c, __func__, nvr, n)) return fmi3Error;                                                            \
        SET_VALUES(kind);                                                                                                \
    }
VALUES(Float64, SOLARFMU_REAL)
VALUES(Int32, SOLARFMU_INTEGER)
VALUES(Int64, SOLARFMU_INTEGER)
VALUES(Boolean, SOLARFMU_BOOLEAN)

#define NO_VALUES(Type)                                                                                                  \
    Status fmi3Get##Type(fmi3Instance c, const fmi3ValueReference vr[], size_t nvr, fmi3##Type value[], size_t n) {       \
        return (void)vr, (void)value, (void)n, (Status)none_of_type(c, __func__, nvr);                                   \
    }                                                                                                                    \
    Status fmi3Set##Type(fmi3Instance c, const fmi3ValueReference vr[], size_t nvr, const fmi3##Type value[], size_t n) { \
        return (void)vr, (void)value, (void)n, (Status)none_of_type(c, __func__, nvr);                                   \
    }
NO_VALUES(Float32)
NO_VALUES(Int8)
NO_VALUES(UInt8)
NO_VALUES(Int16)
NO_VALUES(UInt16)
NO_VALUES(UInt32)
NO_VALUES(UInt64)
NO_VALUES(String)

/* Saved states */

Status fmi3GetFMUState(fmi3Instance c, fmi3FMUState *state) { return (Status)save_state(c, __func__, state); }
Status fmi3SetFMUState(fmi3Instance c, fmi3FMUState state) { return (Status)restore_state(c, __func__, state); }
Status fmi3FreeFMUState(fmi3Instance c, fmi3FMUState *state) { return (Status)free_state(c, __func__, state); }

Status fmi3SerializedFMUStateSize(fmi3Instance c, fmi3FMUState state, size_t *size) {
    return (Status)measure_state(c, __func__, state, size);
}

Status fmi3SerializeFMUState(fmi3Instance c, fmi3FMUState state, fmi3Byte bytes[], size_t size) {
    return (Status)write_state(c, __func__, state, (char *)bytes, size);
}

Status fmi3DeserializeFMUState(fmi3Instance c, const fmi3Byte bytes[], size_t size, fmi3FMUState *state) {
    return (Status)read_state(c, __func__, (const char *)bytes, size, state);
}

/* Co-simulation */

Status fmi3DoStep(fmi3Instance c, fmi3Float64 time, fmi3Float64 dt, fmi3Boolean noSetFMUStatePriorToCurrentPoint,
                  fmi3Boolean *eventHandlingNeeded, fmi3Boolean *terminateSimulation, fmi3Boolean *earlyReturn,
                  fmi3Float64 *lastSuccessfulTime) {
    (void)noSetFMUStatePriorToCurrentPoint;
    if (MODEL.continuous) return (Status)unsupported(c, __func__);
    if (!allowed(c, __func__, RUNNING)) return fmi3Error;
    Outcome outcome = step(c, time, dt);
    if (eventHandlingNeeded) *eventHandlingNeeded = false;
    if (terminateSimulation) *terminateSimulation = false;
    if (earlyReturn) *earlyReturn = false;
    if (lastSuccessfulTime) *lastSuccessfulTime = ((Instance *)c)->state->time_reached;
    return (Status)outcome;
}

/* Model Exchange. An FMU for co-simulation must export these functions too. */

#define CONTINUOUSLY(call) (Status)(MODEL.continuous ? (call) : unsupported(c, __func__))

Status fmi3EnterEventMode(fmi3Instance c) { return CONTINUOUSLY(change_mode(c, __func__, RUNNING | AT_EVENT, AT_EVENT)); }
Status fmi3EnterContinuousTimeMode(fmi3Instance c) { return CONTINUOUSLY(change_mode(c, __func__, AT_EVENT, RUNNING)); }
Status fmi3SetTime(fmi3Instance c, fmi3Float64 time) { return CONTINUOUSLY(set_time(c, __func__, time)); }

Status fmi3UpdateDiscreteStates(fmi3Instance c, fmi3Boolean *needUpdate, fmi3Boolean *terminateSimulation,
                                fmi3Boolean *nominalsChanged, fmi3Boolean *valuesChanged, fmi3Boolean *nextTimeDefined,
                                fmi3Float64 *nextTime) {
    bool changed = false;
    Status status = CONTINUOUSLY(handle_event(c, __func__, &changed));
    if (needUpdate) *needUpdate = false;
    if (terminateSimulation) *terminateSimulation = false;
    if (nominalsChanged) *nominalsChanged = false;
    if (valuesChanged) *valuesChanged = changed;
    if (nextTimeDefined) *nextTimeDefined = false;
    if (nextTime) *nextTime = 0.0;
    return status;
}

Status fmi3CompletedIntegratorStep(fmi3Instance c, fmi3Boolean noSetFMUStatePriorToCurrentPoint,
                                   fmi3Boolean *enterEventMode, fmi3Boolean *terminateSimulation) {
    (void)noSetFMUStatePriorToCurrentPoint;
    bool is_event = false;
    Status status = CONTINUOUSLY(accept_step(c, __func__, &is_event));
    if (enterEventMode) *enterEventMode = is_event;
    if (terminateSimulation) *terminateSimulation = false;
    return status;
}

Status fmi3SetContinuousStates(fmi3Instance c, const fmi3Float64 x[], size_t n) { return CONTINUOUSLY(set_states(c, __func__, x, n)); }

#define VECTOR(function, vector)                                                                                         \
    Status function(fmi3Instance c, fmi3Float64 values[], size_t n) { return CONTINUOUSLY(get_vector(c, __func__, vector, values, n)); }
VECTOR(fmi3GetContinuousStates, STATES)
VECTOR(fmi3GetNominalsOfContinuousStates, NOMINALS)
VECTOR(fmi3GetContinuousStateDerivatives, RATES)
VECTOR(fmi3GetEventIndicators, INDICATORS)

#define COUNT(function, count)                                                                                           \
    Status function(fmi3Instance c, size_t *n) {                                                                         \
        if (!allowed(c, __func__, ANY_PHASE) || !given(c, __func__, n)) return fmi3Error;                                \
        *n = MODEL.continuous ? CONTINUOUS.count : 0;                                                                    \
        return fmi3OK;                                                                                                   \
    }
COUNT(fmi3GetNumberOfContinuousStates, state_count)
COUNT(fmi3GetNumberOfEventIndicators, indicator_count)

Status fmi3GetDirectionalDerivative(fmi3Instance c, const fmi3ValueReference unknowns[], size_t nUnknowns,
                                    const fmi3ValueReference knowns[], size_t nKnowns, const fmi3Float64 seed[], size_t nSeed,
                                    fmi3Float64 sensitivity[], size_t nSensitivity) {
    if (!one_each(c, __func__, nKnowns, nSeed) || !one_each(c, __func__, nUnknowns, nSensitivity)) return fmi3Error;
    return (Status)directional_derivative(c, __func__, unknowns, nUnknowns, knowns, nKnowns, seed, sensitivity);
}

/* Optional features, which must be exported all the same. None of them looks at its arguments. */

#if defined(__GNUC__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-parameter"
#endif
#define REFERENCES fmi3Instance c, const fmi3ValueReference vr[], size_t nvr
#define NONE_OF_TYPE { return (Status)none_of_type(c, __func__, nvr); }
#define UNSUPPORTED { return (Status)unsupported(c, __func__); }

Status fmi3GetBinary(REFERENCES, size_t sizes[], fmi3Binary values[], size_t n) NONE_OF_TYPE
Status fmi3SetBinary(REFERENCES, const size_t sizes[], const fmi3Binary values[], size_t n) NONE_OF_TYPE
Status fmi3GetClock(REFERENCES, fmi3Clock values[]) NONE_OF_TYPE
Status fmi3SetClock(REFERENCES, const fmi3Clock values[]) NONE_OF_TYPE
Status fmi3GetIntervalDecimal(REFERENCES, fmi3Float64 intervals[], fmi3IntervalQualifier qualifiers[]) UNSUPPORTED
Status fmi3GetIntervalFraction(REFERENCES, fmi3UInt64 counters[], fmi3UInt64 resolutions[], fmi3IntervalQualifier qualifiers[]) UNSUPPORTED
Status fmi3GetShiftDecimal(REFERENCES, fmi3Float64 shifts[]) UNSUPPORTED
Status fmi3GetShiftFraction(REFERENCES, fmi3UInt64 counters[], fmi3UInt64 resolutions[]) UNSUPPORTED
Status fmi3SetIntervalDecimal(REFERENCES, const fmi3Float64 intervals[]) UNSUPPORTED
Status fmi3SetIntervalFraction(REFERENCES, const fmi3UInt64 counters[], const fmi3UInt64 resolutions[]) UNSUPPORTED
Status fmi3SetShiftDecimal(REFERENCES, const fmi3Float64 shifts[]) UNSUPPORTED
Status fmi3SetShiftFraction(REFERENCES, const fmi3UInt64 counters[], const fmi3UInt64 resolutions[]) UNSUPPORTED
Status fmi3GetOutputDerivatives(REFERENCES, const fmi3Int32 orders[], fmi3Float64 values[], size_t n) UNSUPPORTED
Status fmi3GetAdjointDerivative(REFERENCES, const fmi3ValueReference knowns[], size_t nKnowns, const fmi3Float64 seed[],
                                size_t nSeed, fmi3Float64 sensitivity[], size_t nSensitivity) UNSUPPORTED
Status fmi3GetNumberOfVariableDependencies(fmi3Instance c, fmi3ValueReference reference, size_t *n) UNSUPPORTED
Status fmi3GetVariableDependencies(fmi3Instance c, fmi3ValueReference dependent, size_t dependentIndices[],
                                   fmi3ValueReference independents[], size_t independentIndices[],
                                   fmi3DependencyKind kinds[], size_t n) UNSUPPORTED
Status fmi3EnterConfigurationMode(fmi3Instance c) UNSUPPORTED
Status fmi3ExitConfigurationMode(fmi3Instance c) UNSUPPORTED
Status fmi3EvaluateDiscreteStates(fmi3Instance c) UNSUPPORTED
Status fmi3EnterStepMode(fmi3Instance c) UNSUPPORTED
Status fmi3ActivateModelPartition(fmi3Instance c, fmi3ValueReference clock, fmi3Float64 time) UNSUPPORTED
#if defined(__GNUC__)
#pragma GCC diagnostic pop
#endif
