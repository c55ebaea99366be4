"""The errors that users meet."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the place and the remedy."""


class BuildError(InputError):
    """This machine cannot build the FMU that was asked for."""


def suggest(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest match, or else all names."""
    by_lower = {candidate.lower(): candidate for candidate in known}
    tails = [candidate for candidate in by_lower if candidate.endswith("." + name.lower())]
    nearest = tails or get_close_matches(name.lower(), by_lower, n=1)
    if nearest:
        return f"did you mean {' or '.join(by_lower[match] for match in nearest[:3])}?"
    return f"choose from {', '.join(by_lower.values())}" if by_lower else "there are none"
