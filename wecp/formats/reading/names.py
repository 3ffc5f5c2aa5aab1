"""Recognise common names of columns and attributes, such as `source`, `weight` or `Total`.

The patterns cover several languages. They are matched against the folded name, which has no case,
accents, spaces or punctuation: `Source ID` is folded to `sourceid`. The *ends* of an edge are its
two vertices.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations, product, zip_longest
from string import digits

#: The first end of an edge.
_SOURCES = (
    r"(source|src|from|origin|sender|quelle|von|origen|origem|origine|fuente|fonte|desde|de"
    r"|da|bron|van|zrodło|источник|от|源|起点|始点|출발)(node|vertex)?(id|name)?"
    r"|start(node|vertex|id|name)+"
)
#: The second end of an edge.
_TARGETS = (
    r"(target|tgt|trg|dst|dest|destination|to|receiver|recipient|ziel|nach|destino|cible|vers"
    r"|objetivo|hasta|alvo|para|destinazione|doel|naar|cel|цель|к|目标|终点|終点|도착)"
    r"(node|vertex)?(id|name)?|end(node|vertex|id|name)+"
)
#: Ends that are told apart by a suffix, as `node1` or `geneb`.
_NUMBERED_ENDS = (
    r"(node|vertex|gene|protein|author|actor|character|person|item|word|name|id|interactor"
    r"|knoten|nodo|noeud|sommet)(id)?([12ab])"
)
#: The word "weight" itself.
_WEIGHT = r"(edge)?weights?|gewicht|poids|peso|waga|vikt|vekt|paino|вес|权重|重み|가중치"
#: Counts, scores and the like, which are taken for weights if no name fits `_WEIGHT`.
_LIKE_WEIGHT = (
    r"w|wt|n|values?|counts?|freq|frequency|strength|multiplicity|(combined)?score|co?occurrences?"
    r"|wert|anzahl|valeur|nombre|valor|valore|cantidad|aantal"
)
_P_VALUE = r"p|pval|pvalue"
#: P-values that are adjusted for multiple tests.
_ADJUSTED = rf"({_P_VALUE})(adj|adjusted|corr|tukey)|(adj|adjusted)({_P_VALUE})"
#: Row numbers. The first alternative is the empty name.
_INDEX = r"|unnamed\d+|rowid|rownames?|rownumber"
#: A column that may identify its rows.
_ID = r"\w*id|key|index|idx|row|nr|no|num|number|x|networkxkey"
#: Attributes of an edge that may be numbers, but are no weights.
_ATTRIBUTE = (
    r"(edge|s)?u?id|key|index|label|name|type|kind|time|timestamp|timeset|date|year|start|end"
    r"|colou?r|networkxkey|selected|directed|undirected|season|period|wave|month|week|day|batch"
)
#: A pivot table's totals.
_TOTAL = (
    r"all|(grand|sub|row|col|column)?(totals?|sums?)|totale|totaal|totalgeneral|(zwischen)?summe"
    r"|soustotal|somme|suma|(gesamt|teil)?ergebnis|gesamt|итого|всего|合计|总计|合計"
)
#: Nouns for a member of a set. `_MEMBER` also allows a plural and a suffix, as in `geneid`.
_MEMBERS = (
    "member|person|people|individual|user|author|actor|gene|protein|student|employee|director"
    "|player|node|vertex|word|species|participant|attendee|woman|name|element|symbol"
)
_MEMBER = rf"({_MEMBERS})s?(id|name|symbol)?"
#: Nouns for a set. `_GROUP` also allows a plural and a suffix, as in `teamname`.
_GROUPS = (
    "group|set|geneset|event|pathway|paper|article|publication|module|cluster|community|complex"
    "|club|team|board|committee|movie|film|document|doc|hyperedge|clique|block|category|class|course"
    "|project|meeting|basket|order|transaction|affiliation|organi[sz]ation|company|goterm"
)
_GROUP = rf"({_GROUPS})s?(id|name)?"
#: Any noun that may head a column of vertices.
_ROLE = (
    rf"({_MEMBERS}|{_GROUPS}|bait|prey|winner|loser|parent|child|left|right|first|second|head|tail"
    r"|home|away|ego|alter|focal|partner|friend|neighbou?r|opponent|other|follower|followee"
    r"|followed|caller|callee|citing|cited|buyer|seller|lender|borrower|donor|acceptor|host|guest"
    r"|parasite|virus|predator|plant|pollinator|regulator|regulated|tf|ligand|receptor|kinase"
    r"|substrate|drug|disease|query|subject|object|hit|mentor|mentee|teacher|pupil|advisor|manager"
    r"|importer|exporter|supplier|customer|product|item|term|coauthor|interactor|row|col|column"
    r"|start|end|source|target|from|to|sender|receiver|pre|post|id)s?(id|name)?"
)
#: A column with both ends in each cell.
_PAIR = r"\w*pair|dyad|edge|link|bigram"

#: The folded names of two columns that leave no doubt of being the ends.
PLAIN_ENDS = ({"source", "target"}, {"from", "to"})

#: Pairs of suffixes that distinguish the two ends of an edge, as in `node1` and `node2`.
_ENDINGS = [("1", "2"), ("0", "1"), ("a", "b"), ("x", "y"), ("u", "v"), ("i", "j"), ("one", "two")]


@lru_cache(maxsize=1024)
def normalised(name: str) -> str:
    """Return the name without case, accents, spaces or punctuation."""
    bare = "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))
    return unicodedata.normalize("NFC", bare)


def _fits(pattern: str, name: str) -> bool:
    """Whether the folded name matches the pattern, which is compiled only on its first use."""
    return bool(re.fullmatch(pattern, normalised(name)))


def _matching(pattern: str, names: Sequence[str]) -> list[int]:
    """Return the indices of the names that match the pattern."""
    return [i for i, name in enumerate(names) if _fits(pattern, name)]


def named_weights(names: Sequence[str]) -> list[int]:
    """Return the indices of the names that mean weight or, failing that, `count` and the like."""
    return _matching(_WEIGHT, names) or _matching(_LIKE_WEIGHT, names)


def named_p_values(names: Sequence[str]) -> list[int]:
    """Return the indices of the names of adjusted p-values, else of p-values, else of weights."""
    return _matching(_ADJUSTED, names) or _matching(_P_VALUE, names) or named_weights(names)


def is_weight_name(name: str) -> bool:
    """Whether weights commonly go by this name."""
    return bool(named_weights([name]))


def is_index_name(name: str) -> bool:
    """Whether the name is empty, or is one that pandas or R gives to row numbers."""
    return _fits(_INDEX, name)


def is_id_name(name: str) -> bool:
    """Whether a column of this name may identify its rows."""
    return is_index_name(name) or _fits(_ID, name)


def is_attribute_name(name: str) -> bool:
    """Whether the name is of a known attribute that is not a weight, such as `year` or `id`."""
    return is_index_name(name) or _fits(_ATTRIBUTE, name)


def is_total_name(name: str) -> bool:
    """Whether a pivot table's row or column of totals goes by this name."""
    return _fits(_TOTAL, name)


def is_subtotal_name(name: str) -> bool:
    """Whether this is a word for a total, perhaps beside a label as in `Ann Total`."""
    words = name.split() or [""]
    return is_total_name(name) or is_total_name(words[0]) or is_total_name(words[-1])


def is_pair_name(name: str) -> bool:
    """Whether a column of this name may hold both ends of an edge."""
    return _fits(_PAIR, name)


def is_role(name: str) -> bool:
    """Whether this is a common word for an end of an edge, such as `author` or `buyer`."""
    return _fits(_ROLE, name)


def is_member_name(name: str) -> bool:
    """Whether this is a common word for a member of a set."""
    return _fits(_MEMBER, name)


def is_group_name(name: str) -> bool:
    """Whether this is a common word for a set."""
    return _fits(_GROUP, name)


def common_stem(one: str, other: str) -> str | None:
    """Return the stem of two names with paired endings, as `var` for `Var1` and `Var2`, or None."""
    one, other = normalised(one), normalised(other)
    for first, second in _ENDINGS:
        stem = one.removesuffix(first)
        if (one, other) == (stem + first, stem + second):
            return stem
    return None


def named_ends(header: Sequence[str]) -> list[tuple[int, int]]:
    """Return the pairs of column indices whose names mark them as the two ends of an edge.

    A pair named exactly `source` and `target` comes first, and pairs such as `node1`, `node2` last.
    """
    folded = [normalised(name) for name in header]
    pairs = list(product(_matching(_SOURCES, header), _matching(_TARGETS, header)))
    exact = ("source", "target")
    pairs.sort(key=lambda pair: 0 if (folded[pair[0]], folded[pair[1]]) == exact else 1)
    # If just two names are numbered, they pair up even with different stems, as `gene1` and
    # `protein2`. If more are, only those with a common stem do.
    numbered = _matching(_NUMBERED_ENDS, header)
    for i, j in combinations(numbered, 2):
        if len(numbered) == 2 or common_stem(header[i], header[j]):
            pairs.append((i, j))
    return pairs


def go_together(one: str, other: str) -> bool:
    """Whether two names make a pair, as `winner` and `loser` or `x1` and `x2` do."""
    return (is_role(one) and is_role(other)) or common_stem(one, other) is not None


def are_paired_names(one: str, other: str) -> bool:
    """Whether two names are the same but for one part, which says which end of an edge is meant.

    Examples are `id_1` and `id_2`, or `from_city` and `to_city`.
    """
    # Split each name into runs of letters and runs of digits.
    parts = [re.findall(r"[^\W\d_]+|\d+", name.casefold()) for name in (one, other)]
    differing = [(a, b) for a, b in zip_longest(*parts, fillvalue="") if a != b]
    if len(differing) != 1:
        return False
    a, b = differing[0]
    have_paired_endings = common_stem(a, b) is not None  # as `1` and `2`, whose stem is ""
    return have_paired_endings or bool(named_ends((a, b)))  # as `from` and `to`


def is_series(names: Sequence[str]) -> bool:
    """Whether three or more names differ only in a final number."""
    return len(names) > 2 and len({name.rstrip(digits) for name in names}) == 1
