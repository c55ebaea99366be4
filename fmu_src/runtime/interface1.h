/* FMI 1.0 for co-simulation. It has no initialization mode, and no saved states. */

#include <stddef.h>

#include "fmi1Functions.h"
#include "values.h"

typedef fmi1Status Status;

/* Each function's name begins with the model's. */
#define JOIN(a, b) a##_fmi##b
#define NAME(model, function) JOIN(model, function)
#ifdef _WIN32
#define FMI(result, function) __declspec(dllexport) result NAME(MODEL_IDENTIFIER, function)
#else
#define FMI(result, function) __attribute__((visibility("default"))) result NAME(MODEL_IDENTIFIER, function)
#endif

static void deliver(Instance *instance, Outcome outcome, const char *category, const char *format) {
    fmi1Component c = instance->state ? instance : NULL;
    ((fmi1CallbackLogger)instance->logger)(c, instance->name, (Status)outcome, category, format);
}

FMI(const char *, GetTypesPlatform)(void) { return "standard32"; }
FMI(const char *, GetVersion)(void) { return "1.0"; }

FMI(Status, SetDebugLogging)(fmi1Component c, fmi1Boolean loggingOn) {
    (void)loggingOn;
    return allowed(c, __func__, ANY_PHASE) ? fmi1OK : fmi1Error;
}

FMI(fmi1Component, InstantiateSlave)(fmi1String instanceName, fmi1String fmuGUID, fmi1String fmuLocation,
                                     fmi1String mimeType, fmi1Real timeout, fmi1Boolean visible,
                                     fmi1Boolean interactive, fmi1CallbackFunctions functions, fmi1Boolean loggingOn) {
    (void)fmuLocation, (void)mimeType, (void)timeout, (void)visible, (void)interactive, (void)loggingOn;
    return create((Instance){.deliver = deliver, .logger = (void (*)(void))functions.logger}, instanceName, fmuGUID);
}

FMI(void, FreeSlaveInstance)(fmi1Component c) { destroy(c); }

FMI(Status, InitializeSlave)(fmi1Component c, fmi1Real tStart, fmi1Boolean StopTimeDefined, fmi1Real tStop) {
    if (!allowed(c, __func__, INSTANTIATED)) return fmi1Error;
    set_up(c, tStart, StopTimeDefined, tStop);
    return (Status)start_running(c);
}

FMI(Status, TerminateSlave)(fmi1Component c) { return (Status)terminate(c, __func__); }

FMI(Status, ResetSlave)(fmi1Component c) {
    if (!allowed(c, __func__, ANY_PHASE)) return fmi1Error;
    reset(c);
    return fmi1OK;
}

/* A step of no length is legal here: it is how a master iterates at an event.
 * A step that is not new starts at an earlier time, which `step` warns of. */
FMI(Status, DoStep)(fmi1Component c, fmi1Real time, fmi1Real dt, fmi1Boolean newStep) {
    (void)newStep;
    if (!allowed(c, __func__, RUNNING)) return fmi1Error;
    return dt == 0.0 ? fmi1OK : (Status)step(c, time, dt);
}

FMI(Status, GetReal)(fmi1Component c, const fmi1ValueReference vr[], size_t nvr, fmi1Real value[]) {
    GET_VALUES(SOLARFMU_REAL, fmi1Real, fetch);
}

FMI(Status, GetInteger)(fmi1Component c, const fmi1ValueReference vr[], size_t nvr, fmi1Integer value[]) {
    GET_VALUES(SOLARFMU_INTEGER, fmi1Integer, fetch);
}

FMI(Status, GetBoolean)(fmi1Component c, const fmi1ValueReference vr[], size_t nvr, fmi1Boolean value[]) {
    GET_VALUES(SOLARFMU_BOOLEAN, fmi1Boolean, fetch);
}

FMI(Status, GetString)(fmi1Component c, const fmi1ValueReference vr[], size_t nvr, fmi1String value[]) {
    (void)vr, (void)value;
    return (Status)none_of_type(c, __func__, nvr);
}

FMI(Status, SetReal)(fmi1Component c, const fmi1ValueReference vr[], size_t nvr, const fmi1Real value[]) {
    SET_VALUES(SOLARFMU_REAL);
}

FMI(Status, SetInteger)(fmi1Component c, const fmi1ValueReference vr[], size_t nvr, const fmi1Integer value[]) {
    SET_VALUES(SOLARFMU_INTEGER);
}

FMI(Status, SetBoolean)(fmi1Component c, const fmi1ValueReference vr[], size_t nvr, const fmi1Boolean value[]) {
    SET_VALUES(SOLARFMU_BOOLEAN);
}

FMI(Status, SetString)(fmi1Component c, const fmi1ValueReference vr[], size_t nvr, const fmi1String value[]) {
    (void)vr, (void)value;
    return (Status)none_of_type(c, __func__, nvr);
}

/* Optional features, which must be exported all the same. */

#define NO_STATUS(function, type)                                                                            \
    FMI(Status, function)(fmi1Component c, const fmi1StatusKind s, type *value) {                            \
        (void)s, (void)value;                                                                                \
        return c ? fmi1Discard : fmi1Error;                                                                  \
    }
NO_STATUS(GetStatus, fmi1Status)
NO_STATUS(GetRealStatus, fmi1Real)
NO_STATUS(GetIntegerStatus, fmi1Integer)
NO_STATUS(GetBooleanStatus, fmi1Boolean)
NO_STATUS(GetStringStatus, fmi1String)

FMI(Status, CancelStep)(fmi1Component c) { return (Status)unsupported(c, __func__); }

FMI(Status, SetRealInputDerivatives)(fmi1Component c, const fmi1ValueReference vr[], size_t nvr,
                                     const fmi1Integer order[], const fmi1Real value[]) {
    (void)vr, (void)nvr, (void)order, (void)value;
    return (Status)unsupported(c, __func__);
}

FMI(Status, GetRealOutputDerivatives)(fmi1Component c, const fmi1ValueReference vr[], size_t nvr,
                                      const fmi1Integer order[], fmi1Real value[]) {
    (void)vr, (void)nvr, (void)order, (void)value;
    return (Status)unsupported(c, __func__);
}
