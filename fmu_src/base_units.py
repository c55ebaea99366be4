"""Unit strings such as `W/(m2.K)` as powers of the SI base units."""

import re
from collections import Counter

SYMBOLS: dict[str, dict[str, int]] = {
    **{base: {base: 1} for base in ("kg", "m", "s", "A", "K", "mol", "cd", "rad")},
    "1": {},
    "N": {"kg": 1, "m": 1, "s": -2},
    "Pa": {"kg": 1, "m": -1, "s": -2},
    "J": {"kg": 1, "m": 2, "s": -2},
    "W": {"kg": 1, "m": 2, "s": -3},
    "V": {"kg": 1, "m": 2, "s": -3, "A": -1},
    "Hz": {"s": -1},
}


def base_powers(unit: str) -> dict[str, int] | None:
    """None for a unit that is not coherent SI in Modelica's notation.

    >>> base_powers("W/(m2.K)")
    {'kg': 1, 's': -3, 'K': -1}
    """
    powers: Counter[str] = Counter()
    above, _, below = unit.partition("/")
    for sign, product in ((1, above), (-1, below.removeprefix("(").removesuffix(")") or "1")):
        for factor in product.split("."):
            match = re.fullmatch(r"(1|[A-Za-z]+)(\d?)", factor)
            if not match or match[1] not in SYMBOLS:
                return None
            for base, power in SYMBOLS[match[1]].items():
                powers[base] += sign * power * int(match[2] or 1)
    return {base: power for base, power in powers.items() if power}
