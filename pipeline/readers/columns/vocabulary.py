"""The names that people give to columns and rows that are not measures."""

import re
import unicodedata
from functools import lru_cache

_NUMBERED = r"( ?(number|num|no|nr|id|index|idx))?"
_DESIGNS = "scenario|policy|config|configuration|alternative|design|experiment|treatment|variant|strategy"
_ENTITIES = "customer|cust|patient|entity|job|order|agent|person|part|item|call|caller|packet|vehicle|request"
_STATISTICS = (
    r"(grand |sub ?|overall |sample )?(totals?|sum|mean|average|avg|median)|overall|all( runs| replications)?"
    r"|min(imum)?|max(imum)?|count|n|var(iance)?|s ?d|s ?e|sem|(st|std|standard) ?(dev(iation)?|err(or)?)?( [sp])?"
    r"|(\d\d )?(half ?width|ci|confidence( interval)?)( \d\d)?( (low|high|lower|upper))?"
    r"|(lower|upper)( (bound|limit|ci|\d\d))*|summary"
    r"|summe|gesamt|(gesamt)?ergebnis|mittelwert|durchschnitt|somme|moyenne|suma|promedio|m[eé]dia|totale"
    r"|totaal|gemiddelde|итого|合计|合計|平均"
)


@lru_cache(maxsize=65_536)
def words(name: str) -> str:
    """A name as lower-case words: `Run_Number`, `runNumber` and `[run number]` are all `run number`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name[:200]))
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def loose_spelling(label: str) -> str:
    """A label without its case or a final full stop. Labels that then agree are probably one label mistyped."""
    return unicodedata.normalize("NFKC", label).casefold().rstrip(".")


class NamePatterns:
    """A set of names, given as patterns with the likeliest first. A unit in brackets after a name is ignored."""

    def __init__(self, *patterns: str) -> None:
        self._pattern = re.compile("|".join(f"(?P<p{rank}>{text})" for rank, text in enumerate(patterns)))

    def rank(self, name: str) -> int | None:
        match = self._pattern.fullmatch(words(re.sub(r"(?<=\w) ?[(\[]\w{1,10}[)\]]$", "", name[:200])))
        return int(match.lastgroup[1:]) if match and match.lastgroup else None

    def __contains__(self, name: str) -> bool:
        return self.rank(name) is not None


SCENARIO = NamePatterns(
    "scenario (name|label)",
    "scenarios?|sc[eé]nario|szenario|escenario|cen[aá]rio",
    f"(scenario|scen){_NUMBERED}",
)
DESIGN = NamePatterns(f"({_DESIGNS})( name| label|{_NUMBERED})")
ONE_DESIGN = NamePatterns(
    r"(scenario|policy|config|alternative) \w+", rf"({_DESIGNS}|system|option|alt|case)( ?\d+| \w)"
)
REPLICATION = NamePatterns(
    f"(replications?|replicate|r[eé]plica|repetition|reps?|repl|replikation|r[eé]plication){_NUMBERED}",
    f"(r[eé]plica[cç](i[oó]n|[aã]o)|replicazione|r[eé]p[eé]tition|corrida|(durch)?lauf|wiederholung){_NUMBERED}",
    f"(trial|iteration|iter){_NUMBERED}",
    f"((sim|simulation|model) )?run{_NUMBERED}|(sim|simulation){_NUMBERED}",
)
ONE_REPLICATION = NamePatterns(r"(replication|replicate|rep|run|trial) ?\d+")
SEED = NamePatterns(
    rf"(?!(count|n|num|total|mean|sum|max|min) )(\w+ )?seed( ?set| value| used)?{_NUMBERED}",
    "rng|random ?seed|random (number seed|state)",
)
INDEX = NamePatterns(
    r"|unnamed \d+|(\w+ )*(id|uuid)|id (number|no)|index|idx|row( number)?|level 0|index level \d+"
)
COUNTER = NamePatterns(
    f"({_ENTITIES}|obs|observation|sample|event|record){_NUMBERED}", "number|no|nr|num|i|j"
)
ENTITY = NamePatterns(f"({_ENTITIES}){_NUMBERED}")
ONE_ENTITY = NamePatterns(rf"({_ENTITIES}) ?\d+")
CLOCK = NamePatterns(
    "(sim|simulation|simulated|model|event|clock|current) ?time|time ?stamp|clock|now|env now",
    "(time ?)?step|ticks?",
    "time|t|time (s|sec|seconds|min|mins|minutes|h|hours|days)",
    "arrival( time| date)?|arrived( at)?|arrive( time)?|(t|time) (of )?arrival|(start|entry) time",
    "(end|exit|departure|finish|completion) (time|date)|departure|departed( at)?"
    "|(service|serve) (start|end)( time| date)?",
)
CALENDAR = NamePatterns(
    f"(minute|hour|day|week|month|quarter|year|period|generation|shift|episode|epoch|round){_NUMBERED}"
)
MEASURE = NamePatterns(
    "(measure|metric|kpi|variable|statistic|stat|output|indicator|response|key)( name)?", "name|result name"
)
VALUE = NamePatterns("values?|val", "result")
REMARK = NamePatterns(
    r"(\w+ )?(notes?|comments?|remarks?|status|host(name)?|date|file(name)?|user|worker|units?)"
)
SUMMARY = NamePatterns(_STATISTICS)
SUBTOTAL = NamePatterns(r".+ (total|average|mean|ergebnis)|(total|average|mean|sum) .+")
UNIT = NamePatterns(
    "ms|s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|d|days?|weeks?|months?|years?|percent|pct|units?|pcs"
    "|mm|cm|m|km|g|kg|l|w|kw|kwh|mb|kb|bps|kbps|mbps|usd|eur|gbp|dollars?|count|text|n a"
)


def names_a_role(name: str) -> bool:
    return any(name in names for names in (SCENARIO, DESIGN, REPLICATION, SEED, VALUE, CLOCK, CALENDAR))
