"""Let a run's seed govern `np.random` and `random`, and leave the caller's draws as they were.

Python has one of each generator for the whole process. Numba has its own pair in each thread.
"""

import os
import random
import secrets
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from threading import RLock, get_ident, local
from typing import Any

import numpy as np
from numba import _helperlib

from abclab.plumbing import bytecode, checks
from abclab.plumbing.workers.generators import KINDS, global_generators

_numpy: Any = np.random
_turn = RLock()  # Runs in different threads take turns with Python's generators.
_here = local()  # Its `other` is the state of whoever is waiting for them.
_RESEEDING = _numpy.seed, random.seed, time.time, time.time_ns  # The clock often serves as a seed.
_UNGOVERNED = *_RESEEDING, random.Random, random.SystemRandom, secrets, os.urandom


def _exchange(states: Any) -> Any:
    """Give Python's generators these states, and return those that they had."""
    # `randbits` seeds every generator of NumPy's that is given no seed, such as `default_rng()`.
    before = _numpy.get_state(legacy=False), random.getstate(), _numpy.bit_generator.randbits
    if states:
        _numpy.set_state(states[0])
        random.setstate(states[1])
        _numpy.bit_generator.randbits = states[2]
    return before


@contextmanager
def governed(seed: int, plain: bool) -> Iterator[None]:
    """Seed the generators of compiled code, and those of `plain` Python if it takes part."""
    # The two languages are seeded alike, so that they draw the same numbers.
    keys = np.random.SeedSequence([seed, 2]).generate_state(12).reshape(3, 4)
    pointers = _helperlib.rnd_get_np_state_ptr(), _helperlib.rnd_get_py_state_ptr()
    with ExitStack() as stack:
        for pointer, key in zip(pointers, keys, strict=False):
            stack.callback(_helperlib.rnd_set_state, pointer, _helperlib.rnd_get_state(pointer))
            _helperlib.rnd_seed(pointer, key)
        if plain:
            stack.enter_context(_turn)
            stack.callback(setattr, _here, "other", getattr(_here, "other", None))
            _here.other = _exchange(None)
            stack.callback(lambda: _exchange(_here.other))
            _numpy.seed(keys[0])
            random.seed(int.from_bytes(keys[1].tobytes(), "little"))
            own = {get_ident(): random.Random(keys[2].tobytes()).getrandbits}
            _numpy.bit_generator.randbits = lambda n: own.get(get_ident(), secrets.randbits)(n)
        yield


@contextmanager
def set_aside() -> Iterator[None]:
    """Hand Python's generators back while a run waits for values from elsewhere."""
    if callers := getattr(_here, "other", None):
        ours, _here.other = _exchange(callers), None
        _turn.release()
    try:
        yield
    finally:
        if callers:
            _turn.acquire()
            _here.other = _exchange(ours)


def warn_of_ungoverned(name: str, *code: Any) -> None:
    """Warn if a function, or what it is given, can reach chance that no run's seed governs."""
    for value, _ in bytecode.reached(*code):
        made = isinstance(value, (*KINDS, _numpy.Generator)) and value not in global_generators()
        if made or any(value is source for source in _UNGOVERNED):
            source = "a generator that was made outside it" if made else value.__name__
            return checks.warn(
                f"{name} uses {source}, so the run's seed may not decide its random numbers. "
                "Draw them from hive.rng, and give the seed to minimize or compare, as rng."
            )
