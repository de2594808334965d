"""Names a combination of factor levels, in the same way for factors, sweeps and data files."""

from collections.abc import Mapping


def level_text(level: object) -> str:
    """A level as it would be typed, without the stray digits of floating-point arithmetic."""
    if isinstance(level, bool):
        return "true" if level else "false"
    if isinstance(level, float):
        return f"{level:.14g}"
    if isinstance(level, Mapping):
        return "{" + ",".join(f"{key}:{level_text(value)}" for key, value in level.items()) + "}"
    if isinstance(level, list | tuple):
        return "[" + ",".join(map(level_text, level)) + "]"
    return "null" if level is None else str(level)


def scenario_name(base: str | None, levels: Mapping[str, object]) -> str:
    """A scenario's name from its levels, such as `s=20,S=40`, or `today,s=20` under a named scenario."""
    parts = [f"{factor}={level_text(level)}" for factor, level in levels.items()]
    return ",".join(parts if base is None else [base, *parts]) or "base"
