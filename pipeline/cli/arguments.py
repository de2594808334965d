"""The commands and their arguments. This imports nothing heavy, so that --help answers at once."""

import argparse
from typing import NoReturn

from ..errors import StudyError, suggest

TEMPLATES = ("python", "simpy", "network")
OVERVIEW = """\
usage: halfwidth COMMAND ...

Simulation experiments from a YAML file: confidence intervals, comparisons and
a reproducible report.

commands:
  run STUDY [key=value ...]        run a study; with -m, sweep over values
  analyze FILE... [key=value ...]  analyse another simulator's output files
  verify DIR                       simulate a finished study afresh and compare
  replay STUDY SCENARIO N          run one replication here, for a debugger
  new DIR                          write a small working study to edit
  list                             show the bundled studies and models
  schema                           print the JSON Schema of a study file
  store [DIR]                      show the size of the store, or clear it

examples:
  halfwidth run inventory
  halfwidth new clinic --template simpy
  halfwidth run clinic/study.yaml replications=100
  halfwidth analyze results.csv

`halfwidth COMMAND --help` says more; `halfwidth --version` gives the version.
Exit status: 0 done, 1 the model failed or verify found a difference,
2 a mistake in the command, study or data, 130 interrupted."""

_COMMANDS = {
    "run": (
        "Run a study and write its report.",
        "inventory replications=100",
        "study.yaml params.nurses=3 confidence=0.9 output=results",
        "study.yaml -m params.nurses=2,3,4 'params.rate=range(1,5)'",
    ),
    "analyze": (
        "Analyse the output files of any simulator.",
        "results.csv",
        "policies.csv data.layout=wide data.paired=true",
        "customers.csv data.time=arrival warmup=auto",
    ),
    "verify": (
        "Simulate a finished study afresh and compare every number.",
        "outputs/inventory/2026-01-05_09-30-00",
    ),
    "replay": ("Run one replication in this process, for a debugger.", "study.yaml today 7"),
    "new": ("Write a small working study and its model.", "clinic --template simpy"),
    "list": ("Show the bundled studies and models, with their parameters.", ""),
    "schema": ("Print the JSON Schema of a study file, for editors.", "> halfwidth.schema.json"),
    "store": ("Show how much the store holds, or clear it.", "", "--clear"),
}
_NAME_THE_FILE = (
    "Name the study's file, as in `halfwidth run conf/study.yaml`; its folder is searched for configs"
)
_SHOW_THE_STUDY = "`halfwidth run STUDY --cfg job` prints the composed study"
# Hydra's own flags, by their spellings, with what to do instead.
_HYDRA_FLAGS = {
    ("--config-name", "-cn", "--config-path", "-cp"): _NAME_THE_FILE,
    ("--config-dir", "-cd"): f"{_NAME_THE_FILE}, and so is any in `hydra.searchpath`",
    ("--info", "-i", "--package", "-p"): _SHOW_THE_STUDY,
    ("--cfg hydra", "--cfg all", "-c hydra", "-c all"): _SHOW_THE_STUDY,
    ("--resolve",): f"{_SHOW_THE_STUDY}, always resolved",
    ("--run", "-r"): "`halfwidth run STUDY` makes a single run unless -m is given",
    ("--hydra-help",): "See `halfwidth run --help`",
    ("--shell-completion", "-sc"): "`halfwidth schema` lets an editor complete a study's keys",
    ("--experimental-rerun",): "To run a study again, give its output folder: `halfwidth run DIR`",
}
_ELSEWHERE = {
    "--version": "Use `halfwidth --version`",
    **dict.fromkeys(("--cfg", "-c"), _SHOW_THE_STUDY),
    **dict.fromkeys(("--multirun", "-m"), "Only `halfwidth run` makes a sweep"),
}


class _Parser(argparse.ArgumentParser):
    """Raises a StudyError where argparse would print its usage and exit."""

    def error(self, message: str) -> NoReturn:
        raise StudyError(f"{message}. See `{self.prog} --help`.")


def parse(command: str, words: list[str]) -> argparse.Namespace:
    if command in ("run", "replay", "analyze") or command.startswith("-"):
        _refuse_hydra_flags([command, *words])
    if command not in _COMMANDS:
        is_study = command.endswith((".yaml", ".yml"))
        hint = f"To run it: halfwidth run {command}" if is_study else suggest(command, _COMMANDS)
        raise StudyError(f"'{command}' is not a command. {hint}")
    parser = parser_for(command)
    arguments, unknown = parser.parse_known_intermixed_args(words)
    if unknown and unknown[0] in _ELSEWHERE:
        parser.error(f"{command} has no option {unknown[0]}. {_ELSEWHERE[unknown[0]]}")
    if unknown and unknown[0].startswith("--") and command in ("run", "replay", "analyze"):
        key, _, value = unknown[0].lstrip("-").partition("=")
        example = f"{key}={value or next((word for word in unknown[1:2] if '=' not in word), 'VALUE')}"
        parser.error(f"there is no option --{key}. A key of the study is set without dashes, as in {example}")
    if unknown:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    return arguments


def _refuse_hydra_flags(words: list[str]) -> None:
    """Answers a flag of Hydra's with our equivalent. It precedes argparse, which would take -cn for `-c n`."""
    for word, following in zip(words, [*words[1:], ""], strict=True):
        flag, _, value = word.partition("=")
        for spellings, instead in _HYDRA_FLAGS.items():
            for typed in (flag, f"{flag} {value or following}"):
                if typed in spellings:
                    raise StudyError(f"Hydra's {typed} is not supported. {instead}.")


def parser_for(command: str) -> argparse.ArgumentParser:
    description, *examples = _COMMANDS[command]
    parser = _Parser(
        prog=f"halfwidth {command}",
        description=description,
        epilog="examples:\n" + "\n".join(f"  halfwidth {command} {example}".rstrip() for example in examples),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    if command in ("run", "replay"):
        add("study", metavar="STUDY", help="a YAML file, or a bundled study's name")
        if command == "replay":
            add("scenario", metavar="SCENARIO", help="the scenario's name")
            add("replication", metavar="N", type=int, help="the replication, from 1")
        add("overrides", metavar="key=value", nargs="*", default=[], help="set any key of the study")
        add("-m", "--multirun", action="store_true", help="sweep over keys given as key=a,b,c")
    if command == "analyze":
        add("words", metavar="FILE", nargs="+", help="the files, then any key=value")
    if command in ("run", "analyze"):
        add("-c", "--cfg", choices=["job"], help="print the composed study, and run nothing")
    if command == "verify":
        add("folder", metavar="DIR", help="an output folder")
    if command == "new":
        add("folder", metavar="DIR", help="a new or empty folder")
        add("--template", choices=TEMPLATES, default="python", help="the kind of model (default: python)")
    if command == "store":
        add("folder", metavar="DIR", nargs="?", default="outputs/store", help="default: outputs/store")
        add("--clear", action="store_true", help="delete every stored replication")
    return parser
