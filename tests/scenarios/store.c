/* A store of heat, C dT/dt = G (u - T) + P, as another tool's FMU. It refuses the calls that the standard forbids.
 * VERSION is 2 or 3. `store_fmus.py` describes it, and adds the functions that it does not need. */
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { OK, WARNING, DISCARD, ERROR };
enum { INSTANTIATED, CONFIGURING, INITIALIZING, EVENT, CONTINUOUS, STEPPING };
enum { TIME, U, T, DER, Q, P, C, G, POWER, T_ON, T_OFF, PERIOD, TICKS, AFTER, SPAN, MODE, CHOSEN, T0, FLOOR,
       NOTICE, NOTICED, COPIES, TOTAL, ROOT, REACH, OPENS, LASTS, DRAW, WAVE, ALARM,
       GIVEN = 30, ECHO = 50, COUNT = 70 };

#if VERSION == 2
#define FMI(name) fmi2##name
#define LOG(m, status, text) (m)->log((m)->environment, "store", status, "all", "%s", text)
#define VALUE_COUNT
typedef int Truth;
typedef void (*Log)(void *, const char *, int, const char *, const char *, ...);
#else
#define FMI(name) fmi3##name
#define LOG(m, status, text) ((m)->log ? (m)->log((m)->environment, status, "all", text) : (void)0)
#define VALUE_COUNT , size_t value_count
typedef bool Truth;
typedef void (*Log)(void *, int, const char *, const char *);
#endif
#define REQUIRE(condition) if (!(condition)) return LOG(m, ERROR, "the master broke the rule " #condition), ERROR

typedef struct { double v[COUNT], x[8], start, stop, earliest, accepted; int mode, stepped; Log log; void *environment; } Store;

static Store *create(Log log, void *environment, int stepped) {
    Store *m = calloc(1, sizeof *m);
    m->log = log, m->environment = environment, m->stepped = stepped;
    m->v[C] = 1e5, m->v[G] = 50, m->v[T0] = 300, m->v[AFTER] = m->v[NOTICE] = 1e9, m->v[MODE] = m->v[COPIES] = 1;
    return m;
}

static void compute(Store *m) {
    double *v = m->v;
    v[TOTAL] = 0;
    for (int i = 0; i < v[COPIES]; i++) v[TOTAL] += m->x[i] = m->mode <= INITIALIZING ? v[T0] : m->x[i];
    v[T] = m->x[0], v[CHOSEN] = v[MODE], v[SPAN] = m->stop - m->start, v[ROOT] = sqrt(v[T] - 200);
    if (m->mode != STEPPING) v[Q] = v[G] * (v[U] - v[T]);
    v[WAVE] = v[LASTS] ? fmax(0, sin(6.283185307179586 * v[TIME] / v[LASTS]) - 0.5) : 0;
    memcpy(v + ECHO, v + GIVEN, (COUNT - ECHO) * sizeof *v);
}

static int set(Store *m, unsigned reference, double value) {
    REQUIRE((reference == COPIES) == (m->mode == CONFIGURING));
    REQUIRE(m->mode != CONTINUOUS); /* held inputs jump, and a jump is an event */
    if (reference == MODE && value == 5) LOG(m, WARNING, "the mode is boost");
    m->v[reference] = value;
    return OK;
}

#define ACCESS(name, type, given) \
    int FMI(Get##name)(Store *m, const unsigned *r, size_t n, type *values VALUE_COUNT) { \
        compute(m); \
        for (size_t i = 0; i < n; i++) { \
            REQUIRE(r[i] < GIVEN || r[i] == ECHO + given); \
            values[i] = (type)m->v[r[i]]; \
        } \
        return OK; \
    } \
    int FMI(Set##name)(Store *m, const unsigned *r, size_t n, const type *values VALUE_COUNT) { \
        for (size_t i = 0; i < n; i++) { \
            REQUIRE(r[i] < GIVEN || r[i] == GIVEN + given); \
            if (set(m, r[i], values[i])) return ERROR; \
        } \
        return OK; \
    }

static double next_tick(Store *m) { return m->start + (m->v[TICKS] + 1) * m->v[PERIOD]; }

static double indicator(Store *m) { return m->v[P] ? m->v[T_OFF] - m->x[0] : m->x[0] - m->v[T_ON]; }

/* Above 0 during a draw, which is not announced as a time event. */
static double drawing(Store *m) {
    double since = m->v[TIME] - m->start - m->v[OPENS];
    return m->v[OPENS] ? since * (m->v[LASTS] - since) : 0;
}

static int update(Store *m, Truth *again, Truth *ends, Truth *planned, double *time) {
    double *v = m->v;
    REQUIRE(m->mode == EVENT);
    if ((*again = v[POWER] && indicator(m) <= 0)) v[P] = v[POWER] - v[P];
    if (v[PERIOD] && v[TIME] == next_tick(m)) v[TICKS]++;
    if (m->x[0] > v[NOTICE]) v[NOTICED] = 1;
    v[DRAW] = drawing(m) > 0;
    *ends = v[TIME] >= m->start + v[AFTER];
    *planned = true, *time = fmin(v[PERIOD] ? next_tick(m) : INFINITY, m->start + v[AFTER]);
    if (v[ALARM]) *time = v[ALARM];
    return OK;
}

static int derivatives(Store *m, double *rates, size_t n) {
    REQUIRE(n == m->v[COPIES]);
    if (m->x[0] < m->v[FLOOR]) return LOG(m, DISCARD, "T is below the floor"), DISCARD;
    if (m->v[REACH] && m->v[TIME] > fmax(m->accepted, m->start) + m->v[REACH])
        return LOG(m, DISCARD, "this is out of reach"), DISCARD;
    for (size_t i = 0; i < n; i++) rates[i] = (m->v[G] * (m->v[U] - m->x[i]) + m->v[P]) / m->v[C];
    return OK;
}

static int get_state(Store *m, Store **state) { return *(*state = realloc(*state, sizeof *m)) = *m, OK; }

void FMI(FreeInstance)(Store *m) { free(m); }
int FMI(Terminate)(Store *m) { return OK; }
int FMI(ExitInitializationMode)(Store *m) { return compute(m), m->mode = m->stepped ? STEPPING : EVENT, OK; }
int FMI(EnterEventMode)(Store *m) { REQUIRE(m->mode == CONTINUOUS); return m->mode = EVENT, m->earliest = m->v[TIME], OK; }
int FMI(EnterContinuousTimeMode)(Store *m) { REQUIRE(m->mode == EVENT); return m->mode = CONTINUOUS, OK; }
int FMI(GetContinuousStates)(Store *m, double *x, size_t n) { return memcpy(x, m->x, n * sizeof *x), OK; }
int FMI(GetNominalsOfContinuousStates)(Store *m, double *x, size_t n) { while (n--) x[n] = 300; return OK; }
int FMI(GetEventIndicators)(Store *m, double *z, size_t n) { return *z = m->v[POWER] ? indicator(m) : drawing(m), OK; }

int FMI(SetTime)(Store *m, double time) {
    REQUIRE(m->mode == CONTINUOUS && time >= m->earliest && time <= m->stop);
    REQUIRE(!m->v[PERIOD] || time <= next_tick(m));
    return m->v[TIME] = time, OK;
}

int FMI(SetContinuousStates)(Store *m, const double *x, size_t n) {
    REQUIRE(m->mode == CONTINUOUS);
    return memcpy(m->x, x, n * sizeof *x), OK;
}

int FMI(CompletedIntegratorStep)(Store *m, Truth last, Truth *event, Truth *ends) {
    REQUIRE(m->mode == CONTINUOUS);
    *event = m->x[0] > m->v[NOTICE] && !m->v[NOTICED], *ends = false;
    m->accepted = m->v[TIME];
    return OK;
}

#if VERSION == 2
ACCESS(Real, double, 0) ACCESS(Integer, int, 1) ACCESS(Boolean, int, 2)
typedef struct { Log log; void *allocate, *release, *finished, *environment; } Callbacks;
typedef struct { Truth again, ends, nominals, values, planned; double time; } Info;

void *fmi2Instantiate(const char *name, int stepped, const char *guid, const char *resources, const Callbacks *c) {
    return create(c->log, c->environment, stepped);
}
int fmi2SetupExperiment(Store *m, Truth a, double tolerance, double start, Truth b, double stop) {
    return m->v[TIME] = m->start = start, m->stop = stop, OK;
}
int fmi2EnterInitializationMode(Store *m) { return m->mode = INITIALIZING, OK; }
int fmi2NewDiscreteStates(Store *m, Info *i) { return update(m, &i->again, &i->ends, &i->planned, &i->time); }
int fmi2GetDerivatives(Store *m, double *rates, size_t n) { return derivatives(m, rates, n); }
int fmi2GetFMUstate(Store *m, Store **state) { return get_state(m, state); }
int fmi2SetFMUstate(Store *m, Store *state) { return *m = *state, OK; }
int fmi2FreeFMUstate(Store *m, Store **state) { return free(*state), *state = NULL, OK; }
#else
ACCESS(Float64, double, 0) ACCESS(Float32, float, 1) ACCESS(Boolean, bool, 2) ACCESS(Int8, int8_t, 3)
ACCESS(UInt8, uint8_t, 4) ACCESS(Int16, int16_t, 5) ACCESS(UInt16, uint16_t, 6) ACCESS(Int32, int32_t, 7)
ACCESS(UInt32, uint32_t, 8) ACCESS(Int64, int64_t, 9) ACCESS(UInt64, uint64_t, 10)

void *fmi3InstantiateModelExchange(char *name, char *token, char *path, Truth visible, Truth on, void *e, Log log) {
    return create(on ? log : NULL, e, false);
}
void *fmi3InstantiateCoSimulation(char *name, char *token, char *path, Truth visible, Truth on, Truth events,
                                  Truth early, unsigned *required, size_t count, void *e, Log log) {
    return create(on ? log : NULL, e, true);
}
int fmi3EnterInitializationMode(Store *m, Truth a, double tolerance, double start, Truth b, double stop) {
    REQUIRE(m->mode == INSTANTIATED);
    return m->v[TIME] = m->start = start, m->stop = stop, m->mode = INITIALIZING, OK;
}
int fmi3EnterConfigurationMode(Store *m) { return m->mode = CONFIGURING, OK; }
int fmi3ExitConfigurationMode(Store *m) { return m->mode = INSTANTIATED, OK; }
int fmi3GetNumberOfContinuousStates(Store *m, size_t *n) { return *n = m->v[COPIES], OK; }
int fmi3GetNumberOfEventIndicators(Store *m, size_t *n) { return *n = 1, OK; }
int fmi3UpdateDiscreteStates(Store *m, Truth *again, Truth *ends, Truth *a, Truth *b, Truth *planned, double *time) {
    return update(m, again, ends, planned, time);
}
int fmi3GetContinuousStateDerivatives(Store *m, double *rates, size_t n) { return derivatives(m, rates, n); }
int fmi3GetFMUState(Store *m, Store **state) { return get_state(m, state); }
int fmi3SetFMUState(Store *m, Store *state) { return *m = *state, OK; }
int fmi3FreeFMUState(Store *m, Store **state) { return free(*state), *state = NULL, OK; }

int fmi3DoStep(Store *m, double time, double dt, Truth last, Truth *event, Truth *ends, Truth *early, double *reached) {
    double *v = m->v, change = (v[U] - m->x[0]) * -expm1(-v[G] * dt / v[C]);
    REQUIRE(m->mode == STEPPING && fabs(time - v[TIME]) < 1e-6);
    if (m->x[0] + change < v[FLOOR]) return LOG(m, DISCARD, "T is below the floor"), DISCARD;
    for (int i = 0; i < v[COPIES]; i++) m->x[i] += change;
    v[Q] = v[C] * change / dt;
    *reached = v[TIME] = time + dt, *ends = v[TIME] >= m->start + v[AFTER], *event = *early = false;
    return OK;
}
#endif
