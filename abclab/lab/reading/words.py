"""What a table's words mean. The spellings themselves are in data/spellings."""

import re
from functools import cache, lru_cache
from typing import Any

from abclab.functions import FUNCTIONS
from abclab.plumbing.paths import read_toml
from abclab.solve.methods import METHODS

# What a heading or a label says, such as {"name": "ABC", "statistics": ("mean",), "dim": 30}.
Facts = dict[str, Any]

OF_VALUES = ("mean", "std", "best", "worst", "median")
COUNTS = ("success_rate", "mean_evals", "mean_iterations", "seconds")
# In the place of a statistic, any other text is the reason for which a figure is left out.
STATISTICS = (*OF_VALUES, *COUNTS)
TEST, SPREAD = "a test or its result", "the spread of a count or a time"

_SPELLINGS = read_toml("spellings/spellings.toml")


@cache
def pattern(name: str, section: str = "patterns") -> re.Pattern[str]:
    """Return a list of spellings as one regular expression."""
    return _compiled("|".join(_SPELLINGS[section][name]))


@cache
def _compiled(text: str) -> re.Pattern[str]:
    whole = re.sub(r"\{([a-z]+)\}", lambda part: f"(?:{pattern(part[1], 'parts').pattern})", text)
    return re.compile(whole, re.IGNORECASE)


def rewritten(rules: str, text: str) -> str:
    """Apply a list of replacements."""
    for old, new in _SPELLINGS["rewrites"][rules]:
        text = _compiled(old).sub(new, text)
    return text.strip()


@lru_cache(32768)
def is_a(kind: str, text: str) -> bool:
    """Say whether a text is a "caption", an "id" such as f7, or another kind of the patterns."""
    ours = kind == "algorithm" and text.casefold() in METHODS
    return ours or bool(pattern(kind).fullmatch(text[:200]))


def _squeezed(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.lower())[:60]


def _lookup(word: str, *sections: str) -> str:
    return next((x for s in sections for x in _SPELLINGS[s] if pattern(x, s).fullmatch(word)), "")


@lru_cache(8192)
def heading(text: str) -> str:
    """Return what the column under this heading holds, if it holds no figures."""
    spoilt = "number" if text == "#" else "optimum" if is_a("starred", text) else ""
    return spoilt or _lookup(_squeezed(text), "headings")


@lru_cache(8192)
def _statistic(text: str) -> str:
    padded = pattern("padded").fullmatch(word := _squeezed(text))
    core = padded["core"] if padded and len(padded["core"]) > 1 else word
    return _lookup(word, "statistics", "left_out") or _lookup(core, "statistics", "left_out")


@lru_cache(8192)
def statistics(text: str) -> tuple[str, ...]:
    """Read "Mean", or several as in "Mean ± Std". Any other text has none."""
    whole = TEST if is_a("tally", text) else _statistic(text)
    pieces = re.split(r"\+/?-|[±()/,\[\]]" + "| " * (not whole), text)
    parts = [_statistic(piece) for piece in pieces if piece.strip()]
    # The brackets of "Mean (FEs)" and "13th (Median)" explain. Those of "Mean (SD)" add a figure.
    explained = whole and "(" in text and (parts[-1] in COUNTS or parts[0] not in STATISTICS)
    if len(parts) < 2 or not all(parts) or explained:
        return (whole,) if whole else ()
    return tuple(SPREAD if parts[0] in COUNTS and part == "std" else part for part in parts)


def is_kept(said: Facts) -> bool:
    """Say whether figures so described may be in the result, unlike ranks and p-values."""
    return any(name in STATISTICS for name in said.get("statistics", ["mean"]))


def dims(text: str) -> list[int]:
    """Return the dimensions that a text states, as in "D = 30" or "30D"."""
    return [int(n) for x in pattern("dim").findall(text) for n in re.findall(r"\d{1,7}", str(x))]


def facts(text: str, known: dict[str, tuple[str, ...]]) -> Facts:
    """Take a heading or a label apart, such as "ABC Mean" or "Sphere (D=30)".

    `known` has the statistics that the user gives to headings, and () for an algorithm's name.
    """
    found: Facts = {}
    if text not in known and len(stated := dims(text)) == 1 and not is_a("parts", text):
        found["dim"], text = stated[0], " ".join(pattern("dim").sub("", text).split()).strip(",;:_")
    if whole := known.get(text, statistics(text)):
        return found | {"statistics": whole, "said": text}
    if pair := re.fullmatch(r"([^\W\d][\w. ]{0,15}?) ?= ?(\d[^=]*)", text):
        budget = heading(pair[1]) == "max_evals"
        return found | ({"max_evals": pair[2]} if budget else {"setting": text})
    readings = [{"unknown" if is_a("value", text) else "name": text} if text else {}]
    gaps = re.finditer(r"(?i)(?<!^rank)-|[ _.:]+|(?=\()", text[:80])  # rank-DE is an algorithm.
    for gap in () if function(text) or text in known or "name" not in readings[0] else gaps:
        before, after = text[: gap.start()], text[gap.end() :]
        for name, rest in ((before.strip("- "), after), (after.strip("()- "), before)):
            if name and len(rest) > 1 and (own := known.get(rest) or statistics(rest)):
                readings.append({"name": name, "statistics": own, "said": rest})  # type: ignore[dict-item]
    return found | min(readings, key=lambda each: len(each.get("name", "")))


def is_acronym(name: str) -> bool:
    """Say whether a name looks like an algorithm's, and unlike an ordinary word."""
    return is_a("algorithm", name) or bool(re.search(r"[A-Z].*[A-Z]|\w[A-Z]|\d|^[A-Z]$", name))


_FUNCTIONS = {_squeezed(name): name for name in FUNCTIONS} | _SPELLINGS["functions"]


@lru_cache(8192)
def function(text: str) -> str | None:
    """Return our name for a test function, if we know it."""
    bare = re.sub(r"^[fF]_? ?\d+\b|\([fF]_? ?\d+\)$", "", text)
    return _FUNCTIONS.get(_squeezed(rewritten("function", bare)))


def is_function(text: str) -> bool:
    """Say whether a label names a function that we know, or numbers one."""
    return bool(function(text) or (label_number(text) is not None and not text.isdigit()))


def label_number(text: str) -> int | None:
    """Return the number in a label such as "F01", "f_{1}", "1" or "F1 Sphere"."""
    found = pattern("id").match(bare := re.sub(r"[${}]", "", str(text)).strip())
    return int(re.findall(r"\d+", found[0])[-1]) if found and bare not in FUNCTIONS else None


@lru_cache(64)
def counted(caption: str) -> str:
    """Return the count that a caption speaks of, unless it speaks of the objective's values too."""
    counts = (name for name in _SPELLINGS["counts"] if pattern(name, "counts").search(caption))
    return "" if pattern("objective").search(caption) else next(counts, "")


def suite(text: str) -> str:
    """Return the suites that a title names, as in "cec2013" or "cec2005+cec2013"."""
    found = {f"cec20{year}" if year else "bbob" for year in pattern("suite").findall(text)}
    return "+".join(sorted(found))
