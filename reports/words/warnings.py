"""Warnings, grouped by code and given titles."""

from collections.abc import Iterable, Sequence

from halfwidth.results.tables import StudyWarning

from ..document import Notice
from ..prose import capital, counted, listed, named, sentences, titled
from ..results_view import ResultsView, grouped

# From the most severe to the least. A code that is not listed comes last, and is its own title.
TITLES: dict[str, str] = {
    "job_failed": "a job failed",
    "state_leak": "one replication affects the next",
    "shared_seed": "two generators share a seed",
    "fixed_seed": "a fixed seed",
    "no_effect": "a param has no effect",
    "unstable": "does not settle",
    "identical_replications": "identical replications",
    "not_reproducible": "not reproducible",
    "selection_not_reached": "selection not guaranteed",
    "precision_not_reached": "precision not reached",
    "unequal_windows": "jobs cover different times",
    "run_too_short": "run too short",
    "initial_bias": "warm-up too short",
    "correlated_batches": "correlated batches",
    "too_few_replications": "too few replications",
    "missing_values": "missing values",
    "unequal_variances": "unequal variances",
    "skewed": "skewed output",
    "zero_variance": "no variation",
    "welch_with_crn": "Welch on paired runs",
    "crn_ineffective": "pairing did not help",
}
_ABOUT_THE_STUDY = frozenset({"job_failed", "not_reproducible", "no_effect"})
_HARMLESS = _ABOUT_THE_STUDY | {"crn_ineffective"}  # these cast no doubt on any one number
_IN_OWN_SECTION = _ABOUT_THE_STUDY | {"selection_not_reached", "precision_not_reached"}
_LOWER_COVERAGE = frozenset(
    {
        "fixed_seed",
        "shared_seed",
        "run_too_short",
        "initial_bias",
        "correlated_batches",
        "unequal_variances",
        "skewed",
    }
)
ABOUT_COMPARISONS = frozenset({"welch_with_crn", "crn_ineffective", "unequal_variances", "unequal_windows"})


def _title(code: str) -> str:
    return TITLES.get(code, code.replace("_", " "))


def _by_severity(warnings: Iterable[StudyWarning]) -> list[tuple[str, list[StudyWarning]]]:
    kinds: dict[str, list[StudyWarning]] = grouped(warnings, lambda warning: warning.code)
    return [(code, kinds[code]) for code in dict.fromkeys([*TITLES, *kinds]) if code in kinds]


def marks(warnings: Iterable[StudyWarning]) -> list[str]:
    """The titles with which to flag a number that these warnings concern."""
    return [_title(code) for code, _ in _by_severity(warnings) if code not in _HARMLESS]


def warning_line(warnings: Iterable[StudyWarning]) -> str:
    """The line of warnings that goes under a conclusion."""
    kinds = _by_severity(warning for warning in warnings if warning.code not in _HARMLESS)
    phrases = [titled(_title(code), _places(same) if len(kinds) <= 2 else "") for code, same in kinds]
    coverage = "Intervals may miss more often than stated." if _LOWER_COVERAGE & dict(kinds).keys() else ""
    return sentences(f"Caution: {'; '.join(phrases)}.", coverage) if phrases else ""


def notices(warnings: Iterable[StudyWarning], most: int) -> list[Notice]:
    """One notice for each code, with at most `most` different messages."""
    made = []
    for code, members in _by_severity(warnings):
        alike = list(grouped(members, lambda warning: warning.message).items())
        cases = [(_places(same), message) for message, same in alike[:most]]
        left = sum(len(same) for _, same in alike[most:])
        more = f"And {left:,} more of this kind, all in results.json." if left else ""
        made.append(Notice(capital(_title(code)), code, cases, more))
    return made


def beside(view: ResultsView, measures: Sequence[str | None], comparisons: bool) -> list[Notice]:
    """The notices to put under these measures' comparisons or, if not `comparisons`, under their estimates."""
    warnings = (each for each in view.findings.warnings if not view.is_about_risk(each))
    own = (each for each in warnings if each.measure in measures and each.code not in _IN_OWN_SECTION)
    return notices((each for each in own if (each.code in ABOUT_COMPARISONS) == comparisons), most=2)


def _places(warnings: Sequence[StudyWarning]) -> str:
    """Names the measures and scenarios of some warnings. Measures share a phrase only if they share scenarios."""
    by_measure = grouped(warnings, lambda warning: warning.measure)
    scenarios = {
        measure: tuple(dict.fromkeys(warning.scenario for warning in same if warning.scenario is not None))
        for measure, same in by_measure.items()
    }
    phrases = [
        " in ".join(
            filter(None, [named([name for name in measures if name is not None], 3), named(where, 3)])
        )
        for where, measures in grouped(scenarios, scenarios.__getitem__).items()
    ]
    return "; ".join([*phrases[:3], "and elsewhere"] if len(phrases) > 3 else filter(None, phrases))


def incomplete(warnings: Iterable[StudyWarning]) -> str:
    """The alert that jobs of a sweep failed, or '' if none did."""
    failed = [warning for warning in warnings if warning.code == "job_failed"]
    if not failed:
        return ""
    names = [warning.scenario for warning in failed if warning.scenario]
    which = f" ({listed(names, 3)})" if names else ""
    return (
        f"These results are incomplete: {counted(len(failed), 'job')} of the sweep failed{which}. "
        "Every number and conclusion covers only the jobs that finished."
    )
