"""What the names of columns and attributes say about their meaning."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache

from wecp.errors import InputError
from wecp.formats.reading.options import Options

_SOURCES = re.compile(
    r"(source|src|from|start|origin|sender|quelle|von|origen|origem|origine|fuente|fonte|desde|de"
    r"|da|bron|van|zrodło|источник|от|源|起点|始点|출발)(node|vertex)?(id|name)?"
)
_TARGETS = re.compile(
    r"(target|tgt|trg|dst|dest|destination|to|end|receiver|recipient|ziel|nach|destino|cible|vers"
    r"|objetivo|hasta|alvo|para|destinazione|doel|naar|cel|цель|к|目标|终点|終点|도착)"
    r"(node|vertex)?(id|name)?"
)
_PAIR = re.compile(
    r"(node|vertex|gene|protein|author|actor|character|person|item|word|name|id|interactor"
    r"|knoten|nodo|noeud|sommet)(id)?([12ab])"
)
_WEIGHT = re.compile(
    r"(edge)?weights?|gewicht|poids|peso|waga|vikt|vekt|paino|вес|权重|重み|가중치"
)
_LIKE_WEIGHT = re.compile(
    r"w|wt|n|values?|counts?|freq|frequency|strength|multiplicity|(combined)?score|co?occurrences?"
    r"|wert|anzahl|valeur|nombre|valor|valore|cantidad|aantal"
)
_NO_WEIGHT = re.compile(
    r"|(edge|s)?u?id|key|index|label|name|type|kind|time|timestamp|timeset|date|year|start|end"
    r"|colou?r|unnamed0|networkxkey"
)


@lru_cache(maxsize=1024)
def _fold(name: str) -> str:
    """The name without case, accents, spaces or punctuation."""
    bare = "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))
    return unicodedata.normalize("NFC", bare)


def is_weight_name(name: str) -> bool:
    """Whether weights commonly go by this name."""
    return bool(_WEIGHT.fullmatch(_fold(name)) or _LIKE_WEIGHT.fullmatch(_fold(name)))


def find_ends(header: Sequence[str]) -> tuple[int, int] | None:
    """The columns that are named as the two ends of an edge."""
    folded = [_fold(name) for name in header]
    sources = [i for i, name in enumerate(folded) if _SOURCES.fullmatch(name)]
    targets = [i for i, name in enumerate(folded) if _TARGETS.fullmatch(name)]
    if sources and targets:
        if "source" in folded and "target" in folded:
            return folded.index("source"), folded.index("target")
        return sources[0], targets[0]
    pair = [i for i, name in enumerate(folded) if _PAIR.fullmatch(name)]
    return (pair[0], pair[1]) if len(pair) == 2 else None


def choose_weight(
    names: Sequence[str], numeric: Callable[[int], bool], options: Options, *, positional: bool
) -> int | None:
    """Which of an edge's other fields is its weight, if any.

    Numbers under an unknown name are never passed over in silence. They are the weight only where
    fields are `positional` and there is no other field.
    """
    if options.unweighted:
        return None
    if options.weight is not None:
        found = [i for i, name in enumerate(names) if name == options.weight]
        found += [i for i, name in enumerate(names) if _fold(name) == _fold(options.weight)]
        if not found:
            choices = ", ".join(map(repr, [*filter(None, names), "none"]))
            raise InputError(f"--weight {options.weight!r} is not there; choose from {choices}")
        return found[0]

    def named(pattern: re.Pattern[str]) -> list[int]:
        return [i for i, name in enumerate(names) if pattern.fullmatch(_fold(name))]

    known, others = named(_WEIGHT) or named(_LIKE_WEIGHT), named(_NO_WEIGHT)
    candidates = known or [i for i in range(len(names)) if i not in others and numeric(i)]
    if not candidates:
        return None
    if len(candidates) == 1 and (known or (positional and len(names) == 1)):
        return candidates[0]
    listed = " or ".join(repr(names[i]) for i in candidates[:6])
    remedy = "say which with --weight NAME, or use --weight none"
    raise InputError(
        f"{listed} could be the weight; {remedy if options.name else 'name one weight, or drop it'}"
    )
