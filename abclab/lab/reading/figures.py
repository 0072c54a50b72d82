"""Say which statistic each number in a cell is."""

from collections import Counter
from collections.abc import Iterator, Sequence

from abclab.lab.reading import words
from abclab.lab.reading.account import ASKED, Account, Entry
from abclab.lab.reading.printed_numbers import split


def is_readable(entry: Entry, account: Account) -> bool:
    """Say whether a cell has numbers that we want. If not, leave it out or doubt it."""
    if (asked := entry.cell in account.given["skip"]) or not words.is_kept(entry.facts):
        account.leave(*entry.cell, entry.text, ASKED if asked else entry.facts["statistics"][0])
        return False
    if not (split(entry.text)[0] or words.is_a("mark", entry.text)):
        account.doubt(
            entry, "is not a number. If it shows odd signs, the file needs its encoding=."
        )
    return bool(split(entry.text)[0])


def figures(entries: list[Entry], account: Account) -> Iterator[Entry]:
    """Yield each number in the cells of a printed table, with its statistic."""
    cells = [(entry, *split(entry.text)) for entry in entries if is_readable(entry, account)]
    last = {numbers[-1] for _, numbers, form in cells if form == "bracketed"}
    # Whole numbers in all the brackets may be ranks, counts, or errors in the last digits.
    ranked = all(words.is_a("count", number) for number in last) and last != {"0"}
    # If some powers of ten have lost their minus, then so may all the others.
    powers = {kind for x in entries for kind in ("signed", "unsigned") if words.is_a(kind, x.text)}
    stated = {name for entry in entries for name in entry.facts.get("statistics", ())}
    account.named = [*dict.fromkeys(entry.facts.get("algorithm", "") for entry, _, _ in cells)]
    seen: Counter[str] = Counter()
    for entry, numbers, form in cells:
        names, count = entry.facts.get("statistics", ()), len(numbers)
        # A caption may speak of evaluations or times, of which neither headings nor the user do.
        kind = words.counted(entry.facts["caption"]) * (not account.columns)
        timed = kind == "seconds" and any("time" in name for name in stated)
        told = timed or kind in stated or entry.facts.get("said", "") in account.given["statistics"]
        if kind and not told and (names or ["mean"])[0] in words.OF_VALUES:
            guess = [kind * (name == "mean") for name in names or ["mean"] + [""] * (count - 1)]
            _ask(entry, f"may be {kind}, of which the caption speaks.", guess, account)
        elif len(names) > count or (account.order and len(names) < count):
            # The figures of one function and algorithm take the names in turn, across cells.
            order, key = names if len(names) > count else account.order, str(entry.facts)
            names, seen[key] = order[seen[key] % len(order) :], seen[key] + count
        elif len(names) < count and form != "loose" and names in ((), ("mean",), ("mean", "std")):
            names = _presumed(entry, numbers, ranked and form == "bracketed", stated, account)
        if form == "aside" and names[:1] == ("mean",) and not account.order:
            names = ("std",)
        if count > len(names) and not account.doubts:
            # "Best ± 0.1" is likely the mean of each run's best value.
            guess = [*(("mean", "std") if names in ((), ("best",)) else names), *[""] * count]
            _ask(entry, f"has {count} figures whose meaning is not clear.", guess[:count], account)
        for name, number in zip(names, numbers, strict=False):
            if name not in words.STATISTICS:
                account.leave(*entry.cell, number, name)
            elif number.endswith("%") and name != "success_rate":
                account.doubt(entry, f"is a percentage, not a {name}.")
            elif name == "std" and words.is_a("negative", number) and count > 1:
                account.doubt(entry, "would have a negative deviation. Write exponents as in 1e-3.")
            elif powers == {"unsigned"} and "×" in number:
                account.doubt(entry, "may have lost its exponent's minus. Write it as in 1e-30.")
            else:
                yield entry._replace(text=number, statistic=name)


def _ask(entry: Entry, problem: str, guess: Sequence[str], account: Account) -> None:
    names = tuple(name if name in words.STATISTICS else None for name in guess)
    account.doubt(entry, problem, statistics={entry.facts.get("said", ""): names})


def _presumed(entry: Entry, numbers: tuple, ranked: bool, stated: set, account: Account) -> tuple:
    """Name the figures of a cell whose headings do not. Other cells' headings have `stated`."""
    facts, bare = entry.facts, "statistics" not in entry.facts
    if numbers[0].endswith("%") and bare:
        return ("success_rate",)
    # Beside headed means or counts, only a single acronym heads a mean of its own.
    name = facts.get("algorithm", "") if stated & {"mean", *words.COUNTS} else ""
    sure = account.columns or name in account.known or (words.is_acronym(name) and " " not in name)
    unknown = facts.get("unknown", "" if sure else name)
    if unknown and len(numbers) == 1:
        taken = stated or "mean" in {**account.advice["statistics"], unknown: None}.values()
        account.unknown(entry, unknown, None if taken else "mean")
    elif bare and (other := words.pattern("other_figures").search(facts["caption"])):
        problem = f"has no heading, and the caption speaks of {other[0]!r}."
        _ask(entry, problem, ("mean", "std")[: len(numbers)], account)
    elif ranked and len(numbers) == 2:
        _ask(entry, "may end in a deviation, or in a rank or the like.", ["mean", ""], account)
    return ("mean", "std", "a rank")[: 3 if words.is_a("rank", numbers[-1]) else 2]
