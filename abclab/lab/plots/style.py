"""How our figures look: the palette, and one colour and dash per method."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

from abclab.plumbing.paths import PACKAGE, read_toml

PALETTE = read_toml(PACKAGE / "lab/plots/palette.toml")
# A legend that stands beside the Axes hides nothing.
BESIDE: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False}

_DASHES = ("-", (0, (4, 1.5)), (0, (6, 1.5, 1, 1.5)), (0, (1, 1.2)), (0, (4, 1, 1, 1, 1, 1)))
_LOOKS = PALETTE["methods"]
_WISHES = {name: (rank, i) for i, look in enumerate(_LOOKS) for rank, name in enumerate(look[2])}


def styles(methods: Iterable[str]) -> dict[str, dict[str, Any]]:
    """Give each method a colour and a dash, so that your own plots look like ours.

    The result maps each label to keywords for Matplotlib's `plot`. Up to eight labels get
    different colours. After that a colour returns with another dash, and a pair repeats only after
    40 labels. ABC, GABC and the five papers' methods look the same in every figure, however their
    labels are capitalised or punctuated. Other built-in methods do so if their colour is free.

    Examples
    --------
    >>> import abclab
    >>> abclab.plots.styles(["ABC", "mine"])["ABC"]
    {'color': '#000000', 'linestyle': '-'}
    """
    labels = list(dict.fromkeys(methods))
    wishes = {k: _WISHES.get(re.sub(r"[\s_/-]", "", str(k).lower())) for k in labels}
    chosen: dict[str, tuple[int, int]] = {}  # the look, and how many labels had it before
    used: Counter[int] = Counter()
    for (_, look), _, label in sorted((w, n, k) for n, (k, w) in enumerate(wishes.items()) if w):
        if not used[look]:
            chosen[label], used[look] = (look, 0), 1
    for label in labels:
        if label not in chosen:
            look = min(range(len(_LOOKS)), key=used.__getitem__)
            chosen[label] = look, used[look]
            used[look] += 1
    return {label: _style(*chosen[label]) for label in labels}


def _style(look: int, repeats: int) -> dict[str, Any]:
    colour, dash, _ = _LOOKS[look]
    return {"color": colour, "linestyle": _DASHES[(dash + 3 * repeats) % len(_DASHES)]}


def literal(label: object) -> str:
    """Keep Matplotlib from reading a label as mathematics."""
    return str(label).replace("$", r"\$")
