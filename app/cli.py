"""The entry point of the command line, which turns errors into messages and exit statuses."""

import os
import signal
import sys
import warnings
from collections.abc import Sequence

import solarfmu

from .arguments import make_parser

BAD_INPUT, FAILED, INTERRUPTED = 2, 1, 130


def main(arguments: Sequence[str] | None = None) -> int:
    words = sys.argv[1:] if arguments is None else list(arguments)
    options = make_parser(words[0] if words else "").parse_args(words)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a kill tidies up too
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # between our dependencies; no user can act on it
            warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
            options.command(options)
            sys.stdout.flush()
    except KeyboardInterrupt:
        return _stop("interrupted; earlier results are as they were", INTERRUPTED)
    except BrokenPipeError:  # such as `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except solarfmu.InputError as error:
        return _stop(str(error), BAD_INPUT)
    except OSError as error:
        return _stop(
            f"{error.filename or 'a file'}: {error.strerror or error}; earlier results are as they were",
            FAILED,
        )
    except MemoryError:
        return _stop("out of memory; use a longer step, or fewer days", FAILED)
    except solarfmu.SimulationError as error:
        return _stop(str(error), FAILED)
    finally:
        signal.signal(signal.SIGTERM, previous)
    return 0


def _stop(message: str, status: int) -> int:
    print(f"solarfmu: {message}", file=sys.stderr)
    return status
