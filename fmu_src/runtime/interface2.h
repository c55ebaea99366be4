/* FMI 2.0, for co-simulation or Model Exchange. The file that includes this has included fmi2Functions.h. */

#include "derivatives.h"
#include "roll_back.h"

typedef fmi2Status Status;

static void deliver(Instance *instance, Outcome outcome, const char *category, const char *format) {
    ((fmi2CallbackLogger)instance->logger)(instance->environment, instance->name, (Status)outcome, category, format);
}

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }
const char *fmi2GetVersion(void) { return fmi2Version; }

fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean loggingOn, size_t nCategories, const fmi2String categories[]) {
    return (Status)set_logging(c, __func__, loggingOn, nCategories, categories);
}

fmi2Component fmi2Instantiate(fmi2String instanceName, fmi2Type fmuType, fmi2String fmuGUID, fmi2String fmuResourceLocation,
                              const fmi2CallbackFunctions *functions, fmi2Boolean visible, fmi2Boolean loggingOn) {
    (void)fmuResourceLocation, (void)visible, (void)loggingOn;
    if (!functions) return NULL;
    Instance host = {.deliver = deliver, .logger = (void (*)(void))functions->logger, .environment = functions->componentEnvironment};
    Instance *instance = create(host, instanceName, fmuGUID);
    if (!instance || fmuType == (MODEL.continuous ? fmi2ModelExchange : fmi2CoSimulation)) return instance;
    fail(instance, BAD_VALUE, "%s", WRONG_KIND);
    destroy(instance);
    return NULL;
}

void fmi2FreeInstance(fmi2Component c) { destroy(c); }

fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean toleranceDefined, fmi2Real tolerance, fmi2Real startTime,
                               fmi2Boolean stopTimeDefined, fmi2Real stopTime) {
    if (!allowed(c, __func__, INSTANTIATED)) return fmi2Error;
    set_up(c, startTime, stopTimeDefined, stopTime);
    check_tolerance(c, toleranceDefined, tolerance);
    return fmi2OK;
}

fmi2Status fmi2EnterInitializationMode(fmi2Component c) {
    if (!allowed(c, __func__, INSTANTIATED)) return fmi2Error;
    ((Instance *)c)->state->phase = INITIALIZING;
    return fmi2OK;
}

fmi2Status fmi2ExitInitializationMode(fmi2Component c) {
    return allowed(c, __func__, INITIALIZING) ? (Status)start_running(c) : fmi2Error;
}

fmi2Status fmi2Terminate(fmi2Component c) { return (Status)terminate(c, __func__); }

fmi2Status fmi2Reset(fmi2Component c) {
    if (!allowed(c, __func__, ANY_PHASE)) return fmi2Error;
    reset(c);
    return fmi2OK;
}

/* Values */

fmi2Status fmi2GetReal(fmi2Component c, const fmi2ValueReference vr[], size_t nvr, fmi2Real value[]) {
    GET_VALUES(SOLARFMU_REAL, fmi2Real, fetch);
}

fmi2Status fmi2GetInteger(fmi2Component c, const fmi2ValueReference vr[], size_t nvr, fmi2Integer value[]) {
    GET_VALUES(SOLARFMU_INTEGER, fmi2Integer, fetch);
}

fmi2Status fmi2GetBoolean(fmi2Component c, const fmi2ValueReference vr[], size_t nvr, fmi2Boolean value[]) {
    GET_VALUES(SOLARFMU_BOOLEAN, fmi2Boolean, fetch);
}

fmi2Status fmi2GetString(fmi2Component c, const fmi2ValueReference vr[], size_t nvr, fmi2String value[]) {
    (void)vr, (void)value;
    return (Status)none_of_type(c, __func__, nvr);
}

fmi2Status fmi2SetReal(fmi2Component c, const fmi2ValueReference vr[], size_t nvr, const fmi2Real value[]) {
    SET_VALUES(SOLARFMU_REAL);
}

fmi2Status fmi2SetInteger(fmi2Component c, const fmi2ValueReference vr[], size_t nvr, const fmi2Integer value[]) {
    SET_VALUES(SOLARFMU_INTEGER);
}

fmi2Status fmi2SetBoolean(fmi2Component c, const fmi2ValueReference vr[], size_t nvr, const fmi2Boolean value[]) {
    SET_VALUES(SOLARFMU_BOOLEAN);
}

fmi2Status fmi2SetString(fmi2Component c, const fmi2ValueReference vr[], size_t nvr, const fmi2String value[]) {
    (void)vr, (void)value;
    return (Status)none_of_type(c, __func__, nvr);
}

/* Saved states */

fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *state) { return (Status)save_state(c, __func__, state); }
fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate state) { return (Status)restore_state(c, __func__, state); }
fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *state) { return (Status)free_state(c, __func__, state); }

fmi2Status fmi2SerializedFMUstateSize(fmi2Component c, fmi2FMUstate state, size_t *size) {
    return (Status)measure_state(c, __func__, state, size);
}

fmi2Status fmi2SerializeFMUstate(fmi2Component c, fmi2FMUstate state, fmi2Byte bytes[], size_t size) {
    return (Status)write_state(c, __func__, state, bytes, size);
}

fmi2Status fmi2DeSerializeFMUstate(fmi2Component c, const fmi2Byte bytes[], size_t size, fmi2FMUstate *state) {
    return (Status)read_state(c, __func__, bytes, size, state);
}

fmi2Status fmi2GetDirectionalDerivative(fmi2Component c, const fmi2ValueReference unknowns[], size_t nUnknown,
                                        const fmi2ValueReference knowns[], size_t nKnown, const fmi2Real dvKnown[],
                                        fmi2Real dvUnknown[]) {
    return (Status)directional_derivative(c, __func__, unknowns, nUnknown, knowns, nKnown, dvKnown, dvUnknown);
}

#if SOLARFMU_MODEL_EXCHANGE

fmi2Status fmi2EnterEventMode(fmi2Component c) { return (Status)change_mode(c, __func__, RUNNING | AT_EVENT, AT_EVENT); }
fmi2Status fmi2EnterContinuousTimeMode(fmi2Component c) { return (Status)change_mode(c, __func__, AT_EVENT, RUNNING); }
fmi2Status fmi2SetTime(fmi2Component c, fmi2Real time) { return (Status)set_time(c, __func__, time); }

fmi2Status fmi2NewDiscreteStates(fmi2Component c, fmi2EventInfo *eventInfo) {
    bool changed = false;
    if (!c || !given(c, __func__, eventInfo)) return fmi2Error;
    Outcome outcome = handle_event(c, __func__, &changed);
    *eventInfo = (fmi2EventInfo){.valuesOfContinuousStatesChanged = changed};
    return (Status)outcome;
}

fmi2Status fmi2CompletedIntegratorStep(fmi2Component c, fmi2Boolean noSetFMUStatePriorToCurrentPoint,
                                       fmi2Boolean *enterEventMode, fmi2Boolean *terminateSimulation) {
    (void)noSetFMUStatePriorToCurrentPoint;
    bool is_event = false;
    Outcome outcome = accept_step(c, __func__, &is_event);
    if (enterEventMode) *enterEventMode = is_event;
    if (terminateSimulation) *terminateSimulation = fmi2False;
    return (Status)outcome;
}

fmi2Status fmi2SetContinuousStates(fmi2Component c, const fmi2Real x[], size_t nx) { return (Status)set_states(c, __func__, x, nx); }

#define VECTOR(function, vector)                                                                             \
    fmi2Status function(fmi2Component c, fmi2Real values[], size_t n) { return (Status)get_vector(c, __func__, vector, values, n); }
VECTOR(fmi2GetContinuousStates, STATES)
VECTOR(fmi2GetNominalsOfContinuousStates, NOMINALS)
VECTOR(fmi2GetDerivatives, RATES)
VECTOR(fmi2GetEventIndicators, INDICATORS)

#else /* co-simulation */

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real currentCommunicationPoint, fmi2Real communicationStepSize,
                      fmi2Boolean noSetFMUStatePriorToCurrentPoint) {
    (void)noSetFMUStatePriorToCurrentPoint;
    return allowed(c, __func__, RUNNING) ? (Status)step(c, currentCommunicationPoint, communicationStepSize) : fmi2Error;
}

/* Status. Steps are never pending or discarded, so there is little to tell. */

static fmi2Status no_status(fmi2Component c, const char *function) {
    return allowed(c, function, RUNNING | TERMINATED | FAILED) ? fmi2Discard : fmi2Error;
}

fmi2Status fmi2GetRealStatus(fmi2Component c, const fmi2StatusKind s, fmi2Real *value) {
    fmi2Status status = no_status(c, __func__);
    if (status == fmi2Error || s != fmi2LastSuccessfulTime) return status;
    if (!given(c, __func__, value)) return fmi2Error;
    *value = ((Instance *)c)->state->time_reached;
    return isnan(*value) ? fmi2Discard : fmi2OK;
}

fmi2Status fmi2GetBooleanStatus(fmi2Component c, const fmi2StatusKind s, fmi2Boolean *value) {
    fmi2Status status = no_status(c, __func__);
    if (status == fmi2Error || s != fmi2Terminated) return status;
    if (!given(c, __func__, value)) return fmi2Error;
    *value = fmi2False;
    return fmi2OK;
}

fmi2Status fmi2GetStatus(fmi2Component c, const fmi2StatusKind s, fmi2Status *value) {
    (void)s, (void)value;
    return no_status(c, __func__);
}

fmi2Status fmi2GetIntegerStatus(fmi2Component c, const fmi2StatusKind s, fmi2Integer *value) {
    (void)s, (void)value;
    return no_status(c, __func__);
}

fmi2Status fmi2GetStringStatus(fmi2Component c, const fmi2StatusKind s, fmi2String *value) {
    (void)s, (void)value;
    return no_status(c, __func__);
}

/* Optional features, which must be exported all the same. */

fmi2Status fmi2CancelStep(fmi2Component c) { return (Status)unsupported(c, __func__); }

fmi2Status fmi2SetRealInputDerivatives(fmi2Component c, const fmi2ValueReference vr[], size_t nvr,
                                       const fmi2Integer order[], const fmi2Real value[]) {
    (void)vr, (void)nvr, (void)order, (void)value;
    return (Status)unsupported(c, __func__);
}

fmi2Status fmi2GetRealOutputDerivatives(fmi2Component c, const fmi2ValueReference vr[], size_t nvr,
                                        const fmi2Integer order[], fmi2Real value[]) {
    (void)vr, (void)nvr, (void)order, (void)value;
    return (Status)unsupported(c, __func__);
}

#endif
