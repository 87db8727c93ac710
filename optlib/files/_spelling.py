"""Keys and choices as people spell them."""

import difflib
import re
from collections.abc import Iterable


def normalize(word: str) -> str:
    """`Subject to`, `conjugate-gradient` and `minimise` in the spelling that optlib uses."""
    plain = re.sub(r"[\s_\-‐‑–—]+", "_", word.strip().casefold())
    return re.sub(r"is(e|er)$", r"iz\1", plain)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A remedy for an unknown word: the nearest known one, or else all of them."""
    by_folded = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    if nearest:
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    return f"Choose from: {', '.join(by_folded.values())}."


def quoted(value: object) -> str:
    """A user's text for a message: in quotes, on one line, and cut if it is long."""
    return f"'{shortened(str(value))}'"


def shortened(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= 60 else f"{text[:40]}...{text[-17:]}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
