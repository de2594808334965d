"""Turns Hydra's failures to compose a study into errors that name the key and the fix."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from hydra.errors import HydraException, MissingConfigException
from omegaconf.errors import OmegaConfBaseException

from ...errors import StudyError, StudyKeyError, suggest
from .interpolate import as_key_error


@contextmanager
def as_study_errors(lines: Sequence[str]) -> Iterator[None]:
    """`lines` are the overrides that Hydra was given."""
    try:
        yield
    except MissingConfigException as error:
        raise _missing_config(error, lines) from None
    except OmegaConfBaseException as error:
        raise as_key_error(error) from None
    except StudyError:
        raise
    except RecursionError:
        problem = "a config includes itself (for this file, write _self_), or `${...}` is nested too deeply."
        raise StudyKeyError(("defaults",), problem) from None
    except (HydraException, ValueError, KeyError, TypeError, AssertionError) as error:
        cause = str(error).strip() or str(error.__cause__ or error.__context__)
        raise StudyKeyError((), f"Hydra cannot compose this study: {_brief(cause)}") from None


def _brief(cause: str) -> str:
    """The reason in Hydra's message, whose first line may be only a heading with our internal config name."""
    lines = [line.strip() for line in cause.splitlines() if line.strip()] or [""]
    return " ".join(lines[1:3]) if lines[0].endswith(":") and lines[1:] else lines[0]


def _missing_config(error: MissingConfigException, lines: Sequence[str]) -> StudyError:
    group, _, option = (error.missing_cfg_file or "").rpartition("/")
    extra = option.partition("_")[0]
    installed = any(name.startswith(extra) for name in error.options or ())
    if group == "hydra/launcher" and extra in ("joblib", "submitit") and not installed:
        return StudyError(
            f"The {option} launcher is not installed. Install halfwidth with its [{extra}] extra."
        )
    hint = suggest(option, error.options) if error.options else "It belongs beside the study, as a YAML file."
    problem = f"there is no config '{error.missing_cfg_file}'. {hint}"
    if any(line.lstrip("+").startswith((f"{group}=", f"{group}@")) for line in lines):
        return StudyError(f"command line: {group}: {problem}")
    return StudyKeyError(("defaults",), problem)
