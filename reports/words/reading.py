"""How data files were read."""

from halfwidth.results.details import Reading

from ..prose import listed


def reading_facts(reading: Reading, most: int) -> list[tuple[str, str]]:
    """How the files were read, as (label, text), naming at most `most` files and things skipped."""
    facts = [("File" if len(reading.files) == 1 else "Files", listed(reading.files, most))]
    facts.append(("Format", reading.format))
    facts += [*reading.facts, *(("Skipped", f"{what}: {why}") for what, why in reading.skipped[:most])]
    if len(reading.skipped) > most:
        facts.append(("Skipped", f"{len(reading.skipped) - most:,} more, listed in results.json"))
    return facts
