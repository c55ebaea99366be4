/* Random legal and illegal calls of an FMU of either kind, for the sanitizers to watch. It is compiled with the FMU's
 * sources, for the version in FMI and the kind in MODEL_EXCHANGE.
 * Afterwards a reset instance must give what a new one gives.
 *
 *   random_calls GUID STATES INDICATORS */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition)                                                                                       \
    if (!(condition)) fprintf(stderr, "line %d: %s\n", __LINE__, #condition), exit(1)

static const char *guid;
static int continuous;
static size_t states, indicators;

/* The two versions under one set of names. */
#if FMI == 2
#include "fmi2Functions.h"
#define F(name) fmi2##name
#define STATE(name) fmi2##name##FMUstate
#define REALS(verb, c, vr, n, x) fmi2##verb##Real(c, vr, n, x)
#define WHOLES(verb, c, vr, n, x) fmi2##verb##Integer(c, vr, n, x)
#define TRUTHS(verb, c, vr, n, x) fmi2##verb##Boolean(c, vr, n, x)
#define MEASURE fmi2SerializedFMUstateSize
#define DESERIALIZE fmi2DeSerializeFMUstate
#define RATES fmi2GetDerivatives
#define DERIVE(c, y, ny, x, nx, seed, out) fmi2GetDirectionalDerivative(c, y, ny, x, nx, seed, out)
typedef fmi2Boolean Truth;
static void logger(void *e, const char *name, fmi2Status s, const char *category, const char *text, ...) {
    (void)e, (void)s;
    CHECK(strlen(name) + strlen(category) + strlen(text) > 10);
}
static const fmi2CallbackFunctions callbacks = {logger, calloc, free, NULL, NULL};
static void *create(int kind) { return fmi2Instantiate("x", kind ? fmi2ModelExchange : fmi2CoSimulation, guid, "", &callbacks, 0, 0); }
static int enter(void *c) { return fmi2EnterInitializationMode(c); }
#if MODEL_EXCHANGE
static int update(void *c) { return fmi2NewDiscreteStates(c, rand() % 50 ? &(fmi2EventInfo){0} : NULL); }
#else
static int step(void *c, double time, double dt) { return fmi2DoStep(c, time, dt, 1); }
#endif
#else
#include "fmi3Functions.h"
#define F(name) fmi3##name
#define STATE(name) fmi3##name##FMUState
#define REALS(verb, c, vr, n, x) fmi3##verb##Float64(c, vr, n, x, n)
#define WHOLES(verb, c, vr, n, x) fmi3##verb##Int32(c, vr, n, x, n)
#define TRUTHS(verb, c, vr, n, x) fmi3##verb##Boolean(c, vr, n, x, n)
#define MEASURE fmi3SerializedFMUStateSize
#define DESERIALIZE fmi3DeserializeFMUState
#define RATES fmi3GetContinuousStateDerivatives
#define DERIVE(c, y, ny, x, nx, seed, out) fmi3GetDirectionalDerivative(c, y, ny, x, nx, seed, nx, out, ny)
typedef fmi3Boolean Truth;
static void logger(void *e, fmi3Status s, const char *category, const char *text) {
    (void)e, (void)s;
    CHECK(strlen(category) + strlen(text) > 10);
}
static void *create(int kind) {
    return kind ? fmi3InstantiateModelExchange("x", guid, "", 0, 0, NULL, logger)
                : fmi3InstantiateCoSimulation("x", guid, "", 0, 0, 0, 0, NULL, 0, NULL, logger, NULL);
}
static int enter(void *c) { return fmi3EnterInitializationMode(c, 0, 0, 0, 0, 0); }
static Truth flag;
static double instant;
static int update(void *c) { return fmi3UpdateDiscreteStates(c, &flag, &flag, NULL, &flag, &flag, &instant); }
static int step(void *c, double time, double dt) { return fmi3DoStep(c, time, dt, 1, &flag, &flag, NULL, &instant); }
#endif
#define HAS_CONTINUOUS (FMI == 3 || MODEL_EXCHANGE)
#define HAS_STEPS (FMI == 3 || !MODEL_EXCHANGE)

static double odd(void) {
    static const double values[] = {0, -1, 1e-300, 0.01, 0.5, 1, 60, 300, 310, 350, 900, 1e300, NAN, INFINITY};
    return values[rand() % 14];
}

static unsigned reference(void) {
    int way = rand() % 8;
    return (unsigned)(way < 3 ? 1 + rand() % 9 : way < 6 ? rand() % 120 : way == 6 ? 1000000 + rand() % 14 : 2000000 + rand() % 4);
}

static void start(void *c) {
    CHECK(F(Reset)(c) == 0 && enter(c) == 0 && F(ExitInitializationMode)(c) == 0);
#if HAS_CONTINUOUS
    CHECK(!continuous || F(EnterContinuousTimeMode)(c) == 0);
#endif
}

static void pass_through_text(void *c, void *state) {
    size_t size = 0;
    void *copy = NULL;
    if (MEASURE(c, state, &size) != 0) return;
    void *bytes = malloc(size);
    int damaged = rand() % 2;
    CHECK(STATE(Serialize)(c, state, bytes, size) == 0);
    if (damaged) ((char *)bytes)[(size_t)rand() % size] ^= (char)(1 + rand() % 127);
    CHECK(DESERIALIZE(c, bytes, size, &copy) == (damaged ? 3 : 0));
    STATE(Set)(c, copy), STATE(Free)(c, &copy), free(bytes);
}

static void random_call(void *c, void **state) {
    unsigned two[] = {reference(), reference()}, *vr = rand() % 50 ? two : NULL;
    size_t n = rand() % 20 ? states : (size_t)(rand() % 9);
    double reals[] = {odd(), odd()}, *x = calloc(n + !n, sizeof *x);
    int whole = rand() % 12 - 1;
    Truth truth = whole % 2 != 0, other;
    for (size_t i = 0; i < n; i++) x[i] = rand() % 30 ? 280 + rand() % 200 : odd();
    switch (rand() % 32) {
    case 0: enter(c); break;
    case 1: F(ExitInitializationMode)(c); break;
    case 2: F(Terminate)(rand() % 2 ? c : NULL); break;
    case 3: F(Reset)(c), enter(c); break;
    case 4: case 5: case 6: start(c); break;
    case 7: case 8: case 9: REALS(Set, c, vr, 1, reals); break;
    case 10: case 11: REALS(Get, c, vr, 2, reals); break;
    case 12: WHOLES(Set, c, vr, 1, &whole), TRUTHS(Set, c, vr, whole > 8, &truth); break;
    case 13: WHOLES(Get, c, vr, 1, &whole), TRUTHS(Get, c, vr, whole > 8, &other); break;
    case 14: STATE(Get)(c, state); break;
    case 15: STATE(Set)(c, *state); break;
    case 16: rand() % 10 ? (void)STATE(Free)(c, state) : pass_through_text(c, *state); break;
    case 17: case 18: DERIVE(c, vr, 1, two + 1, 1, reals, reals + 1); break;
#if HAS_STEPS
    case 19: case 20: step(c, odd(), reals[0] > 1e9 && isfinite(reals[0]) ? 1e5 : reals[0]); break;
#endif
#if HAS_CONTINUOUS
    case 21: F(EnterEventMode)(c); break;
    case 22: F(EnterEventMode)(c), update(c), F(EnterContinuousTimeMode)(c); break;
    case 23: update(rand() % 20 ? c : NULL); break;
    case 24: F(SetTime)(c, reals[0]); break;
    case 25: F(CompletedIntegratorStep)(c, 1, &other, NULL); break;
    case 26: case 27: F(SetContinuousStates)(c, rand() % 50 ? x : NULL, n); break;
    case 28: RATES(c, x, n); break;
    case 29: F(GetContinuousStates)(c, x, n), F(GetNominalsOfContinuousStates)(c, x, n); break;
    case 30: x = realloc(x, (indicators + 1) * sizeof *x), F(GetEventIndicators)(c, x, indicators + (whole > 9)); break;
#endif
    default: break;
    }
    free(x);
}

/* Every variable of a fresh start, with the first input at 330. */
static void read_all(void *c, double values[], unsigned count) {
    start(c);
    CHECK(REALS(Set, c, &(unsigned){1}, 1, &(double){330.0}) == 0);
#if HAS_STEPS
    CHECK(continuous || step(c, 0.0, 60.0) == 0);
#endif
    for (unsigned i = 1; i <= count; i++) CHECK(REALS(Get, c, &i, 1, &values[i - 1]) == 0);
}

int main(int argc, char **argv) {
    CHECK(argc == 4);
    guid = argv[1], continuous = MODEL_EXCHANGE, states = (size_t)atoi(argv[2]), indicators = (size_t)atoi(argv[3]);
    void *c = create(continuous), *state = NULL;
    double before[12], after[12];
    CHECK(c && !create(!continuous));
    read_all(c, before, 12);
    for (int i = 0; i < 30000; i++) random_call(c, &state);
    STATE(Free)(c, &state);
    read_all(c, after, 12);
    CHECK(memcmp(before, after, sizeof before) == 0);
    F(FreeInstance)(c);
    return 0;
}
