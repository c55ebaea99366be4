/* Loads an FMU's library, steps it through rows of inputs, and prints the median time of a step in s.
 *
 * Standard input: the GUID; the number of parameters, and each one's kind (r, i or b), reference and value; the
 * numbers of inputs and rows, the inputs' references, and the rows; the references of two outputs.
 * A step is what a host does: set the inputs, fmi2DoStep, and read the outputs. */
#define _POSIX_C_SOURCE 199309L
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "fmi2FunctionTypes.h"

#define LOAD(name) name##TYPE *name = (name##TYPE *)dlsym(library, #name)
#define READ(...) if (scanf(__VA_ARGS__) < 1) return 2
#define CALL(call) if ((call) > fmi2Warning) return 3
enum { REPEATS = 9, MOST_INPUTS = 16 };

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static int ascending(const void *a, const void *b) { return (*(double *)a > *(double *)b) - (*(double *)a < *(double *)b); }

int main(int count, char **arguments) {
    void *library = count == 2 ? dlopen(arguments[1], RTLD_NOW) : NULL;
    if (!library) return 2;
    LOAD(fmi2Instantiate); LOAD(fmi2EnterInitializationMode); LOAD(fmi2ExitInitializationMode);
    LOAD(fmi2SetReal); LOAD(fmi2SetInteger); LOAD(fmi2SetBoolean); LOAD(fmi2GetReal); LOAD(fmi2DoStep);

    char guid[64], kind;
    size_t parameters, inputs, rows;
    fmi2ValueReference reference, in[MOST_INPUTS], out[2];
    double value, results[2], times[REPEATS], time = 0.0;
    READ("%63s %zu", guid, &parameters);
    fmi2CallbackFunctions callbacks = {0};
    fmi2Component fmu = fmi2Instantiate("timed", fmi2CoSimulation, guid, "", &callbacks, 0, 0);
    while (parameters--) {
        READ(" %c %u %lf", &kind, &reference, &value);
        if (kind == 'r') CALL(fmi2SetReal(fmu, &reference, 1, &value));
        if (kind != 'r') CALL((kind == 'b' ? fmi2SetBoolean : fmi2SetInteger)(fmu, &reference, 1, &(int){(int)value}));
    }
    CALL(fmi2EnterInitializationMode(fmu));
    CALL(fmi2ExitInitializationMode(fmu));
    READ("%zu %zu", &inputs, &rows);
    double *table = malloc(inputs * rows * sizeof *table);
    if (!table || inputs > MOST_INPUTS) return 2;
    for (size_t i = 0; i < inputs; i++) READ("%u", &in[i]);
    for (size_t i = 0; i < inputs * rows; i++) READ("%lf", &table[i]);
    READ("%u %u", &out[0], &out[1]);

    for (int repeat = 0; repeat < REPEATS; repeat++) {
        double start = now();
        for (size_t row = 0; row < rows; row++, time += 3600.0) {
            CALL(fmi2SetReal(fmu, in, inputs, table + row * inputs));
            CALL(fmi2DoStep(fmu, time, 3600.0, 1));
            CALL(fmi2GetReal(fmu, out, 2, results));
        }
        times[repeat] = (now() - start) / (double)rows;
    }
    qsort(times, REPEATS, sizeof *times, ascending);
    printf("%g\n", times[REPEATS / 2]);
    free(table);
    return 0;
}
