"""`halfwidth run` and `halfwidth analyze`."""

import os
import re
import sys
from argparse import Namespace

from ..errors import StudyError, StudyKeyError, shown
from ..study.files.source import data_source, open_source
from ..study.keys import keys_marked
from ..study.markers import Mark
from ..study.request import StudyRequest, make_request
from .fast_imports import importing
from .progress import TerminalObserver

_NO_CODE = "analyze runs no code. For data beside a model, write a study file."


def run_command(arguments: Namespace) -> int:
    return _run_or_print(request_from(arguments, runs_code=not arguments.cfg), only_print=bool(arguments.cfg))


def analyze_command(arguments: Namespace) -> int:
    files = [word for word in arguments.words if _names_file(word)]
    if not files:
        raise StudyError("Name at least one file, as in: halfwidth analyze results.csv")
    overrides = [word for word in arguments.words if word not in files]
    code_keys = keys_marked(Mark.RUNS_CODE)
    for override in overrides:
        if re.match(rf"\+*({'|'.join(code_keys)}|hydra)\b", override):
            raise StudyError(f"'{override}': {_NO_CODE}")
    request = make_request(data_source(files), ("analyze", *files), overrides, runs_code=False)
    for key in code_keys:  # a config group in the working directory may set any key
        if request.first.document.get(key):
            with request.first.origins.locating():
                raise StudyKeyError((key,), _NO_CODE)
    return _run_or_print(request, only_print=bool(arguments.cfg))


def request_from(arguments: Namespace, *, runs_code: bool = True) -> StudyRequest:
    typed = ["-m"] * arguments.multirun + arguments.overrides
    return make_request(open_source(arguments.study), ("run", arguments.study), typed, runs_code=runs_code)


def _names_file(word: str) -> bool:
    return os.path.isfile(word) or "=" not in word  # noqa: PTH113 (a long override must not raise)


def _run_or_print(request: StudyRequest, *, only_print: bool) -> int:
    if only_print:
        return _print_study(request)
    with importing():
        from halfwidth.reports.terminal import print_summary, print_warnings

        from ..workflow.run import run_request

    with TerminalObserver() as observer:
        outcome = run_request(request, observer)
    print_summary(outcome.results, sys.stdout)
    sys.stdout.flush()
    print_warnings(outcome.results, sys.stderr)
    reports = [
        outcome.folder / name for name in ("report.html", "report.md") if (outcome.folder / name).exists()
    ]
    if (manifest := outcome.results.manifest).reused:
        print(
            f"\nReplications: {manifest.simulated:,} simulated, {manifest.reused:,} reused from the store.",
            end="",
        )
    print(f"\nReport: {shown(reports[0])}" if reports else f"\nResults: {shown(outcome.folder)}", flush=True)
    if failures := outcome.failures:
        print(f"\n{len(failures):,} of the sweep's jobs failed. The first:\n{failures[0]}", file=sys.stderr)
    if outcome.displacement:  # a script must not go on to read the earlier results
        print(outcome.displacement, file=sys.stderr)
        return 1
    return min((failure.exit_status for failure in failures), default=0)


def _print_study(request: StudyRequest) -> int:
    from ..study.files.saving import spec_yaml
    from ..study.study import checked_spec

    for note in request.first.origins.notes:
        print(note, file=sys.stderr)
    if request.is_multirun:
        print("# The first job of the sweep.")
    print(spec_yaml(checked_spec(request.first)), end="")
    return 0
