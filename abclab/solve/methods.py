"""Methods: an algorithm with its options checked, or an outside optimiser."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from abclab.hive.options import ALWAYS, COMMON
from abclab.hive.parts.catalogue import BY_VALUE, SOURCES_NEEDED
from abclab.hive.variant_decorator import Variant, for_problem
from abclab.plumbing import cards, checks, libraries, paths
from abclab.rivals import RIVALS
from abclab.rivals.libraries import ADAPTERS, Adapter
from abclab.variants import VARIANTS

METHODS: dict[str, Variant] = VARIANTS | RIVALS


@dataclass(frozen=True, eq=False, repr=False)
class Method:
    """An algorithm with its options. `abclab.method` makes one.

    Attributes
    ----------
    name : str
        Its label in a study.
    options : dict
        The options that were given.
    """

    name: str
    _base: str | Variant | Callable[..., Any]  # The last is an outside optimiser.
    options: Mapping[str, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<method {self.name}>"

    def _repr_html_(self) -> str:
        if self._algorithm is None:
            summary = self._adapter.summary if self._adapter else "an outside optimiser"
            return cards.card(self.name, summary)
        return self._algorithm.card(self.name, self.options)

    @property
    def _algorithm(self) -> Variant | None:
        if isinstance(self._base, str):
            return METHODS[self._base]
        return self._base if isinstance(self._base, Variant) else None

    @property
    def _adapter(self) -> Adapter | None:
        return self._base if isinstance(self._base, Adapter) else None

    @property
    def _origin(self) -> Any:
        """The name of a method of ours or of a library's, or else the user's function."""
        return self._adapter.name if self._adapter else self._base

    def _settings(self, dim: int, constrained: bool) -> dict[str, Any]:
        """Return every option's value for a problem."""
        algorithm = self._algorithm
        settings: dict[str, Any] = {**ALWAYS, "food_sources": 1}
        if algorithm:
            # A user's variant gets every common option, as it may call any verb in any way.
            settings |= {} if algorithm._built_in else COMMON
            settings |= {**algorithm.defaults, **self.options}
            sn = for_problem(settings["food_sources"], None, dim)
            settings = {name: for_problem(value, sn, dim) for name, value in settings.items()}
            if not algorithm._built_in:  # The options that were given are checked already.
                settings = {name: algorithm.checked(name, v) for name, v in settings.items()}
            settings["compile"] = algorithm.compiles(settings)
        if self._adapter and dim > Adapter.max_dim:
            raise ValueError(
                f"{self.name} takes at most {Adapter.max_dim:,} variables: use a bee colony."
            )
        sn = settings["food_sources"]
        room = checks.whole("max_sources", settings.get("max_sources", sn), sn)
        checks.whole("food_sources times the dimension", room * dim, 1, checks.MAX_COORDINATES)
        moves = settings.get("employed"), settings.get("onlooker"), *settings.get("moves", ())
        for move in moves:
            if sn < (needed := SOURCES_NEEDED.get(str(move), 0)):
                raise ValueError(f"The move {move} needs food_sources of at least {needed}.")
        if constrained and not algorithm:
            raise ValueError(
                f"{self.name} does not handle constraints: use a bee colony, jde or sade."
            )
        if constrained and settings.get("selection") in BY_VALUE:
            settings["selection"] = "ternary_tournament"  # As Anescu does, in his Section 4.
        return settings


def method(
    base: str | Method | Variant | Callable[..., Any] = "abc",
    /,
    *,
    name: str | None = None,
    **options: Any,
) -> Method:
    """Configure a method.

    Parameters
    ----------
    base : str, Variant, Method or callable
        A name from `abclab list`; a variant of your own; another configured method; or an outside
        optimiser ``optimise(func, bounds, max_evals, rng)``, which calls ``func(x)`` until it is
        stopped.
    name : str, optional
        Its label in a study. By default the base's name and the options given.
    **options
        Such as `food_sources`, `limit`, `greedy`, `init`, `move`, `selection` and `scout`.
        docs/methods.md lists them. `move` sets both `employed` and `onlooker`, and
        ``compile=False`` runs the method as plain Python.

    Returns
    -------
    Method
        For `minimize` and `compare`.

    Examples
    --------
    >>> method("abc", init="ssd", food_sources=10)
    <method abc(init=ssd, food_sources=10)>
    """
    if isinstance(base, Method):
        known = base
    elif isinstance(base, Variant):
        known = Method(base.name, base)
    elif callable(base):
        if hasattr(base, "__code__") and base.__code__.co_varnames[:1] == ("hive",):
            raise TypeError(f"{base.__name__} takes a hive: decorate it with @abclab.variant.")
        known = Method(getattr(base, "__name__", type(base).__name__).strip("<>"), base)
    elif checks.one_of("method", base, [*METHODS, *ADAPTERS]) in ADAPTERS:
        libraries.library(ADAPTERS[base].package)
        known = Method(base, ADAPTERS[base])
    else:
        known = Method(base, base)
    if not options:
        return known if name is None else Method(str(name), known._base, known.options)

    algorithm = known._algorithm
    if known._adapter:
        raise ValueError(f"{known.name} takes no options: it runs with its published settings.")
    if algorithm is None:
        raise ValueError(f"The outside optimiser {known.name} takes no options: set them in it.")
    moved = [option for option in ("employed", "onlooker") if option in algorithm.accepted]
    allowed = [*algorithm.accepted, *ALWAYS, *["move"] * bool(moved), "compile"]
    for option in [option for option in options if option not in allowed]:
        if ours := paths.read_toml("spellings/options.toml").get(option):
            raise ValueError(f"abclab has no option {option!r}: use {ours}.")
        raise checks.unknown(f"option of {algorithm.name}:", option, allowed)
    given = ", ".join(f"{option}={value}" for option, value in options.items())
    if "move" in options:
        options = dict.fromkeys(moved, options.pop("move")) | options
    checked = {option: algorithm.checked(option, value) for option, value in options.items()}
    label = f"{known.name}({given})" if name is None else str(name)
    return Method(label, known._base, {**known.options, **checked})
