/* Python's arithmetic, where it differs from C's.
 *
 * Where Python would raise, these set errno to EDOM and return something harmless. The runtime then fails
 * the step. errno belongs to the thread, so instances on other threads are not disturbed. */
#ifndef SOLARFMU_ARITHMETIC_H
#define SOLARFMU_ARITHMETIC_H

#include <errno.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>

/* Fused multiply-adds round differently from Python. */
#if defined(__clang__)
#pragma STDC FP_CONTRACT OFF
#endif

static inline int py_fault(void) {
    errno = EDOM;
    return 0;
}

/* Every while loop asks this, so that a fault ends it as an exception would. */
static inline bool py_alive(void) { return errno != EDOM; }

static inline double py_nonzero(double x) { return x != 0.0 ? x : 1.0 + py_fault(); }

static inline int64_t py_index(int64_t i, int64_t length) {
    if (i < -length || i >= length) return py_fault();
    return i < 0 ? i + length : i;
}

static inline double py_min(double a, double b) { return b < a ? b : a; }
static inline double py_max(double a, double b) { return b > a ? b : a; }
static inline int64_t py_imin(int64_t a, int64_t b) { return b < a ? b : a; }
static inline int64_t py_imax(int64_t a, int64_t b) { return b > a ? b : a; }
static inline int64_t py_iabs(int64_t a) { return a < 0 ? -a : a; }

static inline int64_t py_int(double x) { return fabs(x) < 9e18 ? (int64_t)x : py_fault(); }
static inline int64_t py_floor(double x) { return py_int(floor(x)); }
static inline int64_t py_ceil(double x) { return py_int(ceil(x)); }
static inline int64_t py_round(double x) { return py_int(nearbyint(x)); }

/* The remainder takes the divisor's sign, and the quotient rounds down. */
static inline int64_t py_imod(int64_t a, int64_t b) {
    if (b == 0) return py_fault();
    if (b == -1) return 0;
    int64_t remainder = a % b;
    return remainder != 0 && (remainder < 0) != (b < 0) ? remainder + b : remainder;
}

static inline int64_t py_ifloordiv(int64_t a, int64_t b) {
    if (b == 0) return py_fault();
    return b == -1 ? -a : (a - py_imod(a, b)) / b;
}

static inline double py_mod(double a, double b) {
    if (b == 0.0 || isinf(a)) return b == 0.0 ? (double)py_fault() : (double)NAN;
    double remainder = fmod(a, b);
    if (remainder == 0.0) return copysign(0.0, b);
    return (remainder < 0.0) != (b < 0.0) ? remainder + b : remainder;
}

static inline double py_floordiv(double a, double b) {
    if (b == 0.0 || isinf(a)) return py_mod(a, b);
    double remainder = fmod(a, b);
    double quotient = (a - remainder) / b;
    if (remainder != 0.0 && (remainder < 0.0) != (b < 0.0)) quotient -= 1.0;
    if (quotient == 0.0) return copysign(0.0, a / b);
    double whole = floor(quotient);
    return quotient - whole > 0.5 ? whole + 1.0 : whole;
}

static inline int64_t py_ipow(int64_t base, int64_t exponent) {
    int64_t result = 1;
    while (exponent-- > 0) result *= base;
    return result;
}

/* The maths library reports a harmless underflow through errno too, so each call puts errno back. */
static inline double py_pow(double base, double exponent) {
    volatile double opaque = exponent; /* or the compiler makes x * x of it, which may round differently */
    int before = errno;
    double result = pow(base, opaque);
    errno = !isfinite(result) && isfinite(base) && isfinite(exponent) ? EDOM : before;
    return result;
}

#define PY_CHECKED(function)                                                                                 \
    static inline double py_##function(double x) {                                                           \
        int before = errno;                                                                                  \
        double result = function(x);                                                                         \
        errno = !isfinite(result) && (isnan(result) ? !isnan(x) : isfinite(x)) ? EDOM : before;              \
        return result;                                                                                       \
    }
PY_CHECKED(exp)
PY_CHECKED(expm1)
PY_CHECKED(log)
PY_CHECKED(log1p)
PY_CHECKED(log2)
PY_CHECKED(log10)
PY_CHECKED(sin)
PY_CHECKED(cos)
PY_CHECKED(tan)
PY_CHECKED(asin)
PY_CHECKED(acos)
PY_CHECKED(atan)
PY_CHECKED(sinh)
PY_CHECKED(cosh)
PY_CHECKED(tanh)
PY_CHECKED(erf)
PY_CHECKED(erfc)

static inline double py_atan2(double y, double x) {
    int before = errno;
    double result = atan2(y, x);
    errno = before;
    return result;
}

static inline double py_sqrt(double x) { return x < 0.0 ? py_fault() : sqrt(x); }
static inline double py_radians(double x) { return x * (3.141592653589793 / 180.0); }
static inline double py_degrees(double x) { return x * (180.0 / 3.141592653589793); }
static inline bool py_isfinite(double x) { return isfinite(x); }
static inline bool py_isinf(double x) { return isinf(x); }
static inline bool py_isnan(double x) { return isnan(x); }

#endif
