/* The calls that the model which OpenModelica's importFMU generates makes through its run-time library, in their order,
 * round an explicit Euler solver. It is compiled with the sources of a MixedTank, and prints the tank's temperature.
 *
 *   openmodelica GUID STRICT T_START_REFERENCE UA_REFERENCE T_A_REFERENCE T_TANK_REFERENCE STATUS_REFERENCE
 *
 * The library of 2026 keeps to the standard's modes (STRICT is 1). Earlier ones stay in event mode after initialization,
 * set the time and the states there, and complete a step at every evaluation. Both end the run on a discard. */
#include <stdio.h>
#include <stdlib.h>

#include "fmi2Functions.h"

#define CALL(call)                                                                                             \
    if ((call) != fmi2OK) fprintf(stderr, "line %d: %s\n", __LINE__, #call), exit(1)

enum { INDICATORS = 7 };
static fmi2Component c;
static unsigned parameters[2], T_a, T_tank, status;

static void logger(void *environment, fmi2String name, fmi2Status level, fmi2String category, fmi2String text, ...) {
    (void)environment, (void)name, (void)level, (void)category;
    fprintf(stderr, "%s\n", text);
}

/* An earlier library makes one pass, whatever the FMU answers. */
static void update(int enter) {
    fmi2EventInfo info = {.newDiscreteStatesNeeded = fmi2True};
    if (enter) CALL(fmi2EnterEventMode(c));
    CALL(fmi2NewDiscreteStates(c, &info));
    CALL(info.newDiscreteStatesNeeded);
    CALL(fmi2EnterContinuousTimeMode(c));
}

/* One evaluation of the generated model. The initial one sets no time. */
static void evaluate(double time, int initial, int in_continuous_time, double x, double *rate, double z[], double *T) {
    int code;
    if (!initial) CALL(fmi2SetTime(c, time));
    CALL(fmi2SetReal(c, &T_a, 1, &(double){283.15}));
    CALL(fmi2SetContinuousStates(c, &x, 1));
    if (in_continuous_time) CALL(fmi2GetDerivatives(c, rate, 1));
    CALL(fmi2GetEventIndicators(c, z, INDICATORS));
    CALL(fmi2GetReal(c, &T_tank, 1, T));
    CALL(fmi2GetInteger(c, &status, 1, &code));
}

int main(int argc, char **argv) {
    if (argc != 8) return 2;
    int strict = atoi(argv[2]);
    unsigned *references[] = {&parameters[0], &parameters[1], &T_a, &T_tank, &status};
    for (int i = 0; i < 5; i++) *references[i] = (unsigned)atoi(argv[3 + i]);
    fmi2CallbackFunctions callbacks = {logger, calloc, free, NULL, NULL};
    c = fmi2Instantiate("MixedTank", fmi2ModelExchange, argv[1], "", &callbacks, fmi2False, fmi2False);
    CALL(fmi2SetDebugLogging(c, fmi2True, 2, (fmi2String[]){"logStatusWarning", "logStatusError"}));

    CALL(fmi2SetupExperiment(c, fmi2False, 0.0, 0.0, fmi2False, 0.0));
    CALL(fmi2EnterInitializationMode(c));
    CALL(fmi2ExitInitializationMode(c));
    if (strict) update(0);
    CALL(fmi2SetReal(c, parameters, 2, (double[]){340.0, 20.0})); /* only now */
    double x, rate = 0.0, z[INDICATORS], before[INDICATORS], T;
    CALL(fmi2GetContinuousStates(c, &x, 1));
    evaluate(0.0, 1, strict, x, &rate, before, &T);
    if (!strict) evaluate(0.0, 0, 0, x, &rate, before, &T), update(1);

    for (int second = 0; second <= 12000; second++) {
        fmi2Boolean event, terminate;
        evaluate(second, 0, 1, x, &rate, z, &T);
        CALL(fmi2CompletedIntegratorStep(c, fmi2True, &event, &terminate));
        for (int i = 0; i < INDICATORS; i++) event |= (z[i] > 0.0) != (before[i] > 0.0);
        if (event) update(1);
        if (event || !strict) evaluate(second, 0, 1, x, &rate, z, &T);
        if (!strict) CALL(fmi2CompletedIntegratorStep(c, fmi2True, &event, &terminate));
        for (int i = 0; i < INDICATORS; i++) before[i] = z[i];
        if (second % 1000 == 0) printf("%.10g\n", T);
        x += rate;
    }
    update(1); /* at terminal() */
    CALL(fmi2Terminate(c));
    fmi2FreeInstance(c);
    return 0;
}
