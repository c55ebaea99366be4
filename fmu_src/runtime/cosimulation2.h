/* FMI 2.0 for co-simulation. The file that includes this has included fmi2Functions.h. */

#include "saved_state.h"
#include "values.h"

typedef fmi2Status Status;

static void deliver(Instance *instance, Outcome outcome, const char *category, const char *format) {
    ((fmi2CallbackLogger)instance->logger)(instance->environment, instance->name, (Status)outcome, category, format);
}

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }
const char *fmi2GetVersion(void) { return fmi2Version; }

/* Errors are always logged. So are warnings, unless the host names their category to turn them off.
 * A category that this FMU does not have is no reason to end a run. */
fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean loggingOn, size_t nCategories, const fmi2String categories[]) {
    if (!allowed(c, __func__, ANY_PHASE) || (nCategories && !given(c, __func__, categories))) return fmi2Error;
    Instance *instance = c;
    if (loggingOn && !nCategories) instance->warnings_off = false;
    for (size_t i = 0; i < nCategories; i++) {
        if (!given(c, __func__, categories[i])) return fmi2Error;
        if (strcmp(categories[i], "logStatusWarning") == 0 || strcmp(categories[i], "logAll") == 0)
            instance->warnings_off = !loggingOn;
    }
    return fmi2OK;
}

fmi2Component fmi2Instantiate(fmi2String instanceName, fmi2Type fmuType, fmi2String fmuGUID, fmi2String fmuResourceLocation,
                              const fmi2CallbackFunctions *functions, fmi2Boolean visible, fmi2Boolean loggingOn) {
    (void)fmuResourceLocation, (void)visible, (void)loggingOn;
    if (!functions) return NULL;
    Instance host = {.deliver = deliver, .logger = (void (*)(void))functions->logger, .environment = functions->componentEnvironment};
    Instance *instance = create(host, instanceName, fmuGUID);
    if (!instance || fmuType == fmi2CoSimulation) return instance;
    fail(instance, BAD_VALUE, "this FMU is for co-simulation only");
    destroy(instance);
    return NULL;
}

void fmi2FreeInstance(fmi2Component c) { destroy(c); }

fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean toleranceDefined, fmi2Real tolerance, fmi2Real startTime,
                               fmi2Boolean stopTimeDefined, fmi2Real stopTime) {
    (void)toleranceDefined, (void)tolerance;
    if (!allowed(c, __func__, INSTANTIATED)) return fmi2Error;
    set_up(c, startTime, stopTimeDefined, stopTime);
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

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real currentCommunicationPoint, fmi2Real communicationStepSize,
                      fmi2Boolean noSetFMUStatePriorToCurrentPoint) {
    (void)noSetFMUStatePriorToCurrentPoint;
    return allowed(c, __func__, RUNNING) ? (Status)step(c, currentCommunicationPoint, communicationStepSize) : fmi2Error;
}

/* Values */

fmi2Status fmi2GetReal(fmi2Component c, const fmi2ValueReference vr[], size_t nvr, fmi2Real value[]) {
    GET_VALUES(SOLARFMU_REAL, fmi2Real);
}

fmi2Status fmi2GetInteger(fmi2Component c, const fmi2ValueReference vr[], size_t nvr, fmi2Integer value[]) {
    GET_VALUES(SOLARFMU_INTEGER, fmi2Integer);
}

fmi2Status fmi2GetBoolean(fmi2Component c, const fmi2ValueReference vr[], size_t nvr, fmi2Boolean value[]) {
    GET_VALUES(SOLARFMU_BOOLEAN, fmi2Boolean);
}

fmi2Status fmi2GetString(fmi2Component c, const fmi2ValueReference vr[], size_t nvr, fmi2String value[]) {
    (void)vr, (void)value;
    return (Status)no_strings(c, __func__, nvr);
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
    return (Status)no_strings(c, __func__, nvr);
}

/* Saved states */

static bool ours(Instance *instance, const char *function, const State *state) {
    if (!allowed(instance, function, ANY_PHASE) || !given(instance, function, state)) return false;
    if (state->owner != &MODEL) fail(instance, BAD_VALUE, "%s was given the state of another FMU", function);
    return state->owner == &MODEL;
}

fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *FMUstate) {
    if (!allowed(c, __func__, ANY_PHASE) || !given(c, __func__, FMUstate)) return fmi2Error;
    if (!*FMUstate) return (*FMUstate = copy_of_state(c)) ? fmi2OK : fmi2Error;
    if (!ours(c, __func__, *FMUstate)) return fmi2Error;
    memcpy(*FMUstate, ((Instance *)c)->state, state_size());
    return fmi2OK;
}

fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate FMUstate) {
    if (!ours(c, __func__, FMUstate)) return fmi2Error;
    Instance *instance = c;
    memcpy(instance->state, FMUstate, state_size());
    instance->stale = true;
    return fmi2OK;
}

fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *FMUstate) {
    if (!allowed(c, __func__, ANY_PHASE)) return fmi2Error;
    if (FMUstate) {
        free(*FMUstate);
        *FMUstate = NULL;
    }
    return fmi2OK;
}

fmi2Status fmi2SerializedFMUstateSize(fmi2Component c, fmi2FMUstate FMUstate, size_t *size) {
    if (!ours(c, __func__, FMUstate) || !given(c, __func__, size)) return fmi2Error;
    *size = serialize(FMUstate, NULL);
    return fmi2OK;
}

fmi2Status fmi2SerializeFMUstate(fmi2Component c, fmi2FMUstate FMUstate, fmi2Byte serializedState[], size_t size) {
    if (!ours(c, __func__, FMUstate) || !given(c, __func__, serializedState)) return fmi2Error;
    if (size < serialize(FMUstate, NULL))
        return (Status)fail(c, BAD_VALUE, "the buffer is too small: ask fmi2SerializedFMUstateSize");
    serialize(FMUstate, serializedState);
    return fmi2OK;
}

/* The standard does not say that *FMUstate is initialised here, so the state is always a new one. */
fmi2Status fmi2DeSerializeFMUstate(fmi2Component c, const fmi2Byte serializedState[], size_t size, fmi2FMUstate *FMUstate) {
    if (!allowed(c, __func__, ANY_PHASE) || !given(c, __func__, serializedState) || !given(c, __func__, FMUstate))
        return fmi2Error;
    State *state = copy_of_state(c);
    if (!state) return fmi2Error;
    if (deserialize(c, state, serializedState, size) == FAILURE) {
        free(state);
        return fmi2Error;
    }
    *FMUstate = state;
    return fmi2OK;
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

fmi2Status fmi2GetDirectionalDerivative(fmi2Component c, const fmi2ValueReference unknowns[], size_t nUnknown,
                                        const fmi2ValueReference knowns[], size_t nKnown, const fmi2Real dvKnown[],
                                        fmi2Real dvUnknown[]) {
    (void)unknowns, (void)nUnknown, (void)knowns, (void)nKnown, (void)dvKnown, (void)dvUnknown;
    return (Status)unsupported(c, __func__);
}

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
