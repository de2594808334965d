"""The entry point: picks the command, and turns errors into messages and exit statuses."""

import importlib
import io
import os
import signal
import sys
from collections.abc import Sequence

from ..errors import HalfwidthError
from ..version import VERSION
from .arguments import OVERVIEW, parse
from .importing import importing

INTERRUPTED = 130
# Each command's code is imported only when it is called.
_MODULES = {"run": "running", "analyze": "running", "verify": "checking", "replay": "checking"}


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
    except BrokenPipeError:  # as under `| head`; Python would complain again while it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return status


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
        module = importlib.import_module(f".{_MODULES.get(command, 'helping')}", __package__)
    return int(getattr(module, f"{command}_command")(arguments))
