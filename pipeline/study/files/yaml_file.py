"""Reads YAML as people write it (YAML 1.2 values, any usual encoding), keeping each key's line."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from ...errors import KeyPath, StudyError, shown
from ...text import detect_encoding
from ..keys import is_marked, is_within_marked
from ..markers import Mark
from .commas import comma_mistake, comma_warning

LARGEST_FILE = 2_000_000
MOST_VALUES = 100_000
DEEPEST = 40

_INTEGER = re.compile(r"[-+]?\d+(_\d+)*", re.ASCII)
_FLOAT = re.compile(r"[-+]?(\d+(_\d+)*\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_WORDS: dict[str, object] = {
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
    **dict.fromkeys(("true", "True", "TRUE"), True),
    **dict.fromkeys(("false", "False", "FALSE"), False),
    **dict.fromkeys((".inf", "+.inf", ".Inf", ".INF"), float("inf")),
    **dict.fromkeys(("-.inf", "-.Inf", "-.INF"), float("-inf")),
    **dict.fromkeys((".nan", ".NaN", ".NAN"), float("nan")),
}
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]")  # another alphabet, or some UTF-8
_UNTAGGED = "?"
_COLON = re.compile(r"\s*:")


@dataclass
class YamlFile:
    """A YAML file's text and values, the line of each key, and warnings about what may have been misread."""

    path: Path
    text: str
    content: dict[str, Any] = field(default_factory=dict)
    lines: dict[KeyPath, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def is_text_key(key: KeyPath) -> bool:
    """Whether the value stays as typed. The options in Hydra's defaults list are names too."""
    return is_marked(key, Mark.AS_TYPED) or (len(key) > 1 and key[0] == "defaults")


def plain_value(text: str) -> object:
    """What an unquoted scalar means."""
    if text in _WORDS:
        return _WORDS[text]
    if _INTEGER.fullmatch(text) and len(text) < 400:
        return int(text)
    return float(text) if _FLOAT.fullmatch(text) else text


def read_yaml(path: Path) -> YamlFile:
    file = YamlFile(path, _read_text(path))
    root = _compose(file)
    if root is not None:
        if not isinstance(root, yaml.MappingNode):
            raise StudyError(
                f"{shown(path)}:{root.start_mark.line + 1}: a study is made of `key: value` lines, such as "
                "`model: clinic.py:clinic`. For a file of results, use `halfwidth analyze`."
            )
        file.content = _ValueBuilder(file).build(root, (), 0)
    return file


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            raw = stream.read(LARGEST_FILE + 1)
    except OSError as error:
        raise StudyError(f"{shown(path)}: cannot be read: {error.strerror}.") from None
    if len(raw) > LARGEST_FILE:
        raise StudyError(f"{shown(path)}: a study file may have at most {LARGEST_FILE:,} bytes.")
    encoding = detect_encoding(raw if b"\0" in raw else raw + b"\n")
    if encoding == "cp1252" and (odd := _NOT_WESTERN.search(raw)):
        line = raw.count(b"\n", 0, odd.start()) + 1
        raise StudyError(
            f"{shown(path)}:{line}: the text's encoding is unknown or mixed. Save the study as UTF-8."
        )
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        raise StudyError(f"{shown(path)}: this is not a text file. Save the study as UTF-8.") from None
    text = re.sub(r"\r+\n|\r", "\n", text).lstrip("\ufeff").rstrip("\x1a\0")
    # Text pasted from a web page or a document is often indented with no-break spaces.
    text = re.sub(r"(?m)^[ \xa0]+|(?<=:)\xa0+", lambda spaces: " " * len(spaces[0]), text)
    return re.sub(r"(?m)[ \t\xa0]+$", "", text)


class _UntypedLoader(yaml.BaseLoader):
    """Leaves every node untagged, so that YAML 1.1 does not read `no` as false or `1:30` as 90."""

    def resolve(self, kind: Any, value: Any, implicit: Any) -> str:
        return _UNTAGGED


def _compose(file: YamlFile) -> yaml.Node | None:
    try:
        root: yaml.Node | None = yaml.compose(file.text, _UntypedLoader)
    except yaml.MarkedYAMLError as error:
        raise StudyError(_syntax_message(file, error)) from None
    except yaml.YAMLError:
        raise StudyError(f"{shown(file.path)}: this is not a text file. Save the study as UTF-8.") from None
    except RecursionError:
        raise StudyError(f"{shown(file.path)}: values may be nested at most {DEEPEST} deep.") from None
    return root


def _syntax_message(file: YamlFile, error: yaml.MarkedYAMLError) -> str:
    unclosed = error.context_mark and re.search("flow|quoted|simple key", error.context or "")
    mark = error.context_mark if unclosed else error.problem_mark
    number = mark.line if mark else 0
    line = file.text.split("\n")[number]
    if "\t" in line:
        hint = "YAML does not allow tabs: use spaces."
    elif line.startswith("```"):
        hint = "Remove the ``` lines, which belong to the page that the study was copied from."
    elif "double-quoted" in (error.context or "") and "\\" in line:
        hint = "Put a path with backslashes in single quotes."
    elif "single document" in (error.context or ""):
        hint = "A file holds one study: remove the `---` line."
    elif re.match(r"\s*[\w.]+(:\S|\s*=)", line):
        hint = "Write `key: value`, with a colon and a space."
    elif "flow sequence" in (error.context or "") and "'{'" in (error.problem or ""):
        hint = "Put quotes around an item that holds braces, as in '--seed={seed}'."
    elif unclosed:
        hint = "Check for an unclosed bracket or quote, or a missing `: `; quote a value that holds `${`."
    else:
        hint = "Check the indentation, and put quotes around text that holds `: ` or starts with a sign."
    return f"{shown(file.path)}:{number + 1}: this is not valid YAML ({error.problem}). {hint}"


class _ValueBuilder:
    """Turns a file's YAML nodes into Python values, noting each key's line and refusing common slips."""

    def __init__(self, file: YamlFile) -> None:
        self._file = file
        self._values = 0

    def build(self, node: yaml.Node, key: KeyPath, depth: int, *, text: bool = False) -> Any:
        self._values += 1
        if depth > DEEPEST or self._values > MOST_VALUES:
            limit = f"at most {MOST_VALUES:,} values, nested at most {DEEPEST} deep"
            raise self._mistake(
                node, f"a study may hold {limit}. Look for an alias that repeats or holds itself."
            )
        text = text or is_text_key(key) or node.tag == "tag:yaml.org,2002:str"
        if node.tag not in (_UNTAGGED, "tag:yaml.org,2002:str"):
            raise self._mistake(
                node, f"the tag {node.tag} is not supported. Write a plain value, or quote the text."
            )
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, key, depth)
        if isinstance(node, yaml.SequenceNode):
            if node.flow_style and not text:
                self._check_commas(node, key)
            for position, item in enumerate(node.value):
                self._file.lines[(*key, str(position))] = item.start_mark.line + 1
            return [self.build(v, (*key, str(i)), depth + 1, text=text) for i, v in enumerate(node.value)]
        assert isinstance(node, yaml.ScalarNode)
        value = node.value if node.style else plain_value(node.value)
        return node.value if text and value is not None else value

    def _mapping(self, node: yaml.MappingNode, key: KeyPath, depth: int) -> dict[Any, Any]:
        inherited: dict[Any, Any] = {}
        own: dict[Any, Any] = {}
        seen: dict[str, int] = {}
        for name_node, value_node in node.value:
            if not isinstance(name_node, yaml.ScalarNode):
                raise self._mistake(
                    name_node, "a key must be a plain name. Put quotes around text with braces."
                )
            name = name_node.value
            if name == "<<" and not name_node.style:
                inherited = self._inherited(value_node, key, depth) | inherited
                continue
            self._require_colon(name_node, key)
            if name in seen:
                where = ".".join((*key, name))
                raise self._mistake(
                    name_node, f"{where}: given twice, here and on line {seen[name]}. Keep one."
                )
            seen[name] = self._file.lines[(*key, name)] = name_node.start_mark.line + 1
            own[_key_value(name_node, key)] = self.build(value_node, (*key, name), depth + 1)
        return inherited | own

    def _check_commas(self, node: yaml.SequenceNode, key: KeyPath) -> None:
        items, end = "", None
        for item in node.value:
            if end is not None:
                gap = self._file.text[end : item.start_mark.index]
                items += "," if gap == "," else ",\n" if "\n" in gap else ", "
            items += item.value if isinstance(item, yaml.ScalarNode) and not item.style else "..."
            end = item.end_mark.index
        where = ".".join(key)
        if mistake := comma_mistake(items):
            raise self._mistake(node, f"{where}: {mistake}")
        if warning := comma_warning(items):
            self._file.notes.append(f"{self._file.path.name}:{node.start_mark.line + 1}: {where}: {warning}")

    def _require_colon(self, node: yaml.ScalarNode, parent: KeyPath) -> None:
        """Refuses `{mean:5}` and `{mean: 1,5}`, in which YAML would read a name with no value."""
        if node.style or _COLON.match(self._file.text, node.end_mark.index):
            return
        where = f"{'.'.join(parent)}: " if parent else ""
        if joined := re.fullmatch(r"([^:=]+?) *[:=] *(.+)", node.value):
            raise self._mistake(node, f"{where}write `{joined[1]}: {joined[2]}`, with a colon and a space.")
        if node.value.isdecimal():
            raise self._mistake(
                node, f"{where}a comma leaves {node.value} on its own. Write a number as in 1500 or 0.25."
            )

    def _inherited(self, node: yaml.Node, key: KeyPath, depth: int) -> dict[Any, Any]:
        merged: dict[Any, Any] = {}
        for source in node.value if isinstance(node, yaml.SequenceNode) else [node]:
            if not isinstance(source, yaml.MappingNode):
                raise self._mistake(source, "`<<` takes a mapping, such as `<<: *base`.")
            merged = self.build(source, key, depth + 1) | merged
        return merged

    def _mistake(self, node: yaml.Node, problem: str) -> StudyError:
        return StudyError(f"{shown(self._file.path)}:{node.start_mark.line + 1}: {problem}")


def _key_value(node: yaml.ScalarNode, parent: KeyPath) -> object:
    """A mapping's key, as text. Inside a param's value a number stays one, since the model will look it up."""
    value = plain_value(node.value)
    is_number = type(value) in (int, float) and str(value) == node.value
    return (
        value if is_number and not node.style and is_within_marked(parent, Mark.PARAM_VALUE) else node.value
    )
