"""The entry point: picks the command, and turns errors into messages and exit statuses."""

import importlib
import io
import os
import signal
import sys
from collections.abc import Sequence

from ..errors import CANNOT_WRITE, HalfwidthError
from ..version import VERSION
from .arguments import OVERVIEW, parse
from .fast_imports import importing

INTERRUPTED = 130
# Each command's code is imported only when it is called.
_MODULES = {
    "run": "run_analyze",
    "analyze": "run_analyze",
    "verify": "verify_replay",
    "replay": "verify_replay",
}


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        status = _dispatch(words)
        sys.stdout.flush()
    except HalfwidthError as error:
        print(error, file=sys.stderr)
        return error.exit_status
    except KeyboardInterrupt:
        print(
            "Interrupted. Finished replications are kept: the same command runs only what is missing.",
            file=sys.stderr,
        )
        return INTERRUPTED
    except BrokenPipeError:  # as under `| head`
        _discard_unwritable_output()
        return 0
    except OSError as error:
        if error.errno not in CANNOT_WRITE or words[0] == "replay":  # there it may be the model's own
            raise
        _discard_unwritable_output()
        place = error.filename or "Standard output or a temporary file"
        print(f"{place}: {error.strerror}. Make room, or check the permissions.", file=sys.stderr)
        return 1
    return status


def _discard_unwritable_output() -> None:
    """Drops output that cannot be written, about which Python would complain again at exit."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _dispatch(words: list[str]) -> int:
    if not words or words[0] in ("-h", "--help", "help"):
        print(OVERVIEW, file=sys.stdout if words else sys.stderr)
        return 0 if words else 2
    if words[0] in ("-V", "--version"):
        print(f"halfwidth {VERSION}")
        return 0
    command, arguments = words[0], parse(words[0], words[1:])
    # A batch system ends a job with SIGTERM; finished work is then saved as after Ctrl-C.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with importing():
        module = importlib.import_module(f".{_MODULES.get(command, 'help')}", __package__)
    return int(getattr(module, f"{command}_command")(arguments))
