/* An FMI 2.0 host with no Python in its process.
 *
 *   host LIBRARY GUID run    reads a job from standard input, and prints the outputs after each step
 *   host LIBRARY GUID abuse  makes random legal and illegal calls, many instances, and uses several threads
 *
 * A job is the counts of steps, inputs and outputs, their references, then for each step dt and the inputs. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fmi2FunctionTypes.h"

#ifdef _WIN32
#include <windows.h>
#define OPEN(path) (void *)LoadLibraryA(path)
#define SYMBOL(library, name) (void *)GetProcAddress(library, name)
#else
#include <dlfcn.h>
#include <pthread.h>
#define OPEN(path) dlopen(path, RTLD_NOW)
#define SYMBOL dlsym
#endif

#define FUNCTIONS(X)                                                                                           \
    X(Instantiate) X(FreeInstance) X(SetupExperiment) X(EnterInitializationMode) X(ExitInitializationMode)     \
    X(Terminate) X(Reset) X(DoStep) X(CancelStep) X(SetReal) X(GetReal) X(SetInteger) X(GetInteger)            \
    X(SetBoolean) X(GetBoolean) X(GetString) X(GetFMUstate) X(SetFMUstate) X(FreeFMUstate) X(GetRealStatus)    \
    X(SerializedFMUstateSize) X(SerializeFMUstate) X(DeSerializeFMUstate) X(SetDebugLogging)
#define DECLARE(name) static fmi2##name##TYPE *name;
#define LOAD(name) CHECK(name = (fmi2##name##TYPE *)SYMBOL(library, "fmi2" #name));
#define CHECK(condition)                                                                                       \
    if (!(condition)) fprintf(stderr, "line %d: %s\n", __LINE__, #condition), exit(1)
FUNCTIONS(DECLARE)

static const char *guid;
static struct {
    size_t steps, inputs, outputs;
    unsigned references[200];
    double *rows;
} job;

static void logger(void *environment, fmi2String name, fmi2Status status, fmi2String category, fmi2String text, ...) {
    (void)environment, (void)status;
    CHECK(strlen(name) + strlen(category) + strlen(text) > 10);
}
static const fmi2CallbackFunctions callbacks = {logger, calloc, free, NULL, NULL};

static fmi2Component create(void) {
    fmi2Component c = Instantiate("instance", fmi2CoSimulation, guid, "file:///", &callbacks, 0, 0);
    CHECK(c);
    return c;
}

static void start(fmi2Component c) {
    CHECK(SetupExperiment(c, 0, 0, 0, 0, 0) == fmi2OK && EnterInitializationMode(c) == fmi2OK);
    CHECK(ExitInitializationMode(c) == fmi2OK);
}

/* Returns the outputs of all steps. */
static void *run(void *instance) {
    fmi2Component c = instance ? instance : create();
    double *results = calloc(job.steps * job.outputs, sizeof *results), time = 0;
    start(c);
    for (size_t i = 0; i < job.steps; i++) {
        const double *row = job.rows + i * (job.inputs + 1);
        CHECK(SetReal(c, job.references, job.inputs, row + 1) == fmi2OK);
        CHECK(DoStep(c, time, row[0], 1) == fmi2OK);
        CHECK(GetReal(c, job.references + job.inputs, job.outputs, results + i * job.outputs) == fmi2OK);
        time += row[0];
    }
    FreeInstance(c);
    return results;
}

#ifndef _WIN32
static void random_call(fmi2Component c, fmi2FMUstate *state) {
    static const double odd[] = {0, -1, 1e-300, 0.01, 0.5, 1, 60, 300, 350, 900, 1e300, NAN, INFINITY};
    unsigned reference = rand() % 3 ? rand() % 120 : job.references[rand() % job.inputs];
    unsigned *references = rand() % 50 ? &reference : NULL;
    double real = odd[rand() % 13];
    int integer = rand() % 12 - 1;
    const char *text = "%s%n#";
    size_t size = 0;
    switch (rand() % 22) {
    case 0: SetupExperiment(c, 0, 0, real, integer % 2, real); break;
    case 1: EnterInitializationMode(c); break;
    case 2: ExitInitializationMode(c); break;
    case 3: rand() % 2 ? Terminate(c) : CancelStep(c); break;
    case 4: Reset(c), EnterInitializationMode(c); break;
    case 5: case 6: Reset(c), start(c); break;
    case 7: case 8: case 9: DoStep(rand() % 50 ? c : NULL, 0, real > 1e9 && isfinite(real) ? 1e5 : real, 0); break;
    case 10: case 11: SetReal(c, references, 1, &real); break;
    case 12: GetReal(c, references, 1, &real); break;
    case 13: SetInteger(c, references, 1, &integer), SetBoolean(c, references, integer > 8, &integer); break;
    case 14: GetInteger(c, references, 1, &integer), GetBoolean(c, references, integer > 8, &integer); break;
    case 15: GetRealStatus(c, (fmi2StatusKind)(rand() % 4), &real), GetString(c, references, integer > 8, &text); break;
    case 16: case 17: GetFMUstate(c, state); break;
    case 18: SetFMUstate(c, *state); break;
    case 19: FreeFMUstate(c, state), SetDebugLogging(c, integer % 2, integer > 8, &text); break;
    default:
        if (rand() % 10 || SerializedFMUstateSize(c, *state, &size) != fmi2OK) break;
        char *bytes = malloc(size);
        int damage = rand() % 3;
        fmi2FMUstate copy = NULL;
        CHECK(SerializeFMUstate(c, *state, bytes, size - 1) == fmi2Error);
        CHECK(SerializeFMUstate(c, *state, bytes, size) == fmi2OK);
        if (damage == 1) bytes[(size_t)rand() % size] ^= (char)(1 + rand() % 127);
        if (damage == 2) bytes = realloc(bytes, size = 1 + (size_t)rand() % (size - 1));
        CHECK(DeSerializeFMUstate(c, bytes, size, &copy) == (damage ? fmi2Error : fmi2OK));
        SetFMUstate(c, copy), FreeFMUstate(c, &copy), free(bytes);
        CHECK(!copy);
    }
}

static void expect(const double *expected, double *results) {
    CHECK(memcmp(expected, results, job.steps * job.outputs * sizeof *results) == 0);
    free(results);
}

static void abuse(const double *expected) {
    fmi2Component c = create(), many[1000];
    fmi2FMUstate state = NULL;
    for (int i = 0; i < 20000; i++) random_call(c, &state);
    FreeFMUstate(c, &state);
    CHECK(Reset(c) == fmi2OK);
    expect(expected, run(c));

    CHECK(!Instantiate("x", fmi2CoSimulation, "{wrong}", "", &callbacks, 0, 0));
    CHECK(!Instantiate("x", fmi2ModelExchange, guid, "", &callbacks, 0, 0));
    CHECK(!Instantiate(NULL, fmi2CoSimulation, guid, "", &callbacks, 0, 0));
    for (int i = 0; i < 1000; i++) start(many[i] = create());
    for (int i = 0; i < 1000; i++) FreeInstance(many[i]);

    pthread_t threads[8];
    void *results;
    for (int i = 0; i < 8; i++) CHECK(!pthread_create(&threads[i], NULL, run, NULL));
    for (int i = 0; i < 8; i++) pthread_join(threads[i], &results), expect(expected, results);
}
#endif

int main(int argc, char **argv) {
    CHECK(argc == 4);
    void *library = OPEN(argv[1]);
    CHECK(library);
    FUNCTIONS(LOAD)
    guid = argv[2];
    unsigned steps, inputs, outputs;
    CHECK(scanf("%u %u %u", &steps, &inputs, &outputs) == 3);
    job.steps = steps, job.inputs = inputs, job.outputs = outputs;
    job.rows = calloc(job.steps * (job.inputs + 1), sizeof *job.rows);
    for (size_t i = 0; i < job.inputs + job.outputs; i++) CHECK(scanf("%u", &job.references[i]) == 1);
    for (size_t i = 0; i < job.steps * (job.inputs + 1); i++) CHECK(scanf("%lf", &job.rows[i]) == 1);

    double *results = run(NULL);
    for (size_t i = 0; i < job.steps * job.outputs; i++) printf("%.17g\n", results[i]);
#ifndef _WIN32
    if (strcmp(argv[3], "abuse") == 0) abuse(results);
#endif
    free(results);
    return 0;
}
