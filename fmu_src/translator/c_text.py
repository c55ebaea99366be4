"""Names, numbers, strings and comments as C spells them."""

import errno
import math
import re
import textwrap

_KEYWORDS = """
    asm auto bool case char const constexpr default do double enum extern false float goto inline int long
    nullptr register restrict short signed sizeof static struct switch true typedef typeof union unsigned void
    volatile alignas alignof static_assert thread_local main
"""
_HEADERS = """
    errno offsetof NULL NAN INFINITY HUGE HUGE_VAL MAXFLOAT DOMAIN SING OVERFLOW UNDERFLOW TLOSS PLOSS linux unix
    i386 WIN32 WIN64 WINNT near far complex exception signgam math_errhandling signbit fpclassify isnormal
    MODEL_IDENTIFIER
"""
_LIBM = """
    j0 j1 jn y0 y1 yn drem finite significand scalb scalbn scalbln logb ilogb rint lrint llrint round lround
    llround nearbyint remquo fdim fmax fmin fma tgamma nexttoward exp10 pow10 sincos
"""
_MATH_NAMES = {*_LIBM.split(), *dir(math)} - {"e", "pi", "tau", "inf", "radians", "degrees", "dist", "prod"}
_RESERVED = {*_KEYWORDS.split(), *_HEADERS.split(), *errno.errorcode.values()}
_RESERVED |= {name + suffix for name in _MATH_NAMES for suffix in ("", "f", "l")}
_RESERVED_FORMS = re.compile(
    r"(py_|PY_|solarfmu|SOLARFMU|Solarfmu|FP_|__|_[A-Z]).*|(u?int\w*|size|wchar|ptrdiff|float|double)_t"
    r"|M_(E|PI\w*|L\w+[02E]|SQRT\w+|[12]_\w*PI)|(U?INT\w*|SIZE|PTRDIFF|WCHAR)_M(AX|IN)"
)


def identifier(name: str) -> str:
    """The Python name, unless C or its headers have a use for it."""
    name = "".join(letter if letter.isascii() else f"u{ord(letter):04x}" for letter in name)
    stem = name.rstrip("_")  # `char` becomes `char_`, so `char_` must move on too
    taken = stem in _RESERVED or _RESERVED_FORMS.fullmatch(name) or _RESERVED_FORMS.fullmatch(stem)
    return name + "_" if taken else name


def number(value: float) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int):
        return str(int(value))
    if math.isfinite(value):
        return repr(value)
    return "NAN" if math.isnan(value) else "INFINITY" if value > 0 else "-INFINITY"


def string(text: str) -> str:
    """A literal in which no character can end the string or form a trigraph."""
    escapes = {ord('"'): '\\"', ord("\\"): "\\\\", ord("?"): "\\?", ord("\n"): "\\n"}
    return '"' + "".join(escapes.get(b) or (chr(b) if 32 <= b < 127 else f"\\{b:03o}") for b in text.encode()) + '"'


def comment(text: str) -> str:
    """A comment in which no character can end the comment."""
    text = re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", " ".join(text.split()))
    lines = textwrap.wrap(text.encode("ascii", "replace").decode().replace("\\", "|").replace("??", "? "), 104)
    return "/* " + "\n * ".join(lines) + " */"


def indent(lines: list[str]) -> list[str]:
    return ["    " + line if line else line for line in lines]
