"""Random numbers: NumPy's SFC64 generator, written out so that it compiles into the moves."""

import math
from typing import Any

import numpy as np
from numba.extending import overload_attribute

from abclab.plumbing.compiler.calls import opaque
from abclab.plumbing.compiler.generator import generator_at
from abclab.plumbing.compiler.jit import Floats, Word, compiled
from abclab.plumbing.compiler.struct import Struct, StructType


@compiled(inline=True)
def _step(a: Word, b: Word, c: Word, counter: Word) -> tuple[Word, Word, Word, Word, Word]:
    """Return 64 random bits, and the generator's next state."""
    bits = a + b + counter
    a, b = b ^ (b >> np.uint64(11)), c + (c << np.uint64(3))
    c = ((c << np.uint64(24)) | (c >> np.uint64(40))) + bits
    return bits, a, b, c, counter + np.uint64(1)


@compiled(inline=True)
def _fraction(bits: Word) -> float:
    return np.int64(bits >> np.uint64(11)) * 2.0**-53


class RandomStream(Struct):
    """A stream of random numbers."""

    state_a: Word
    state_b: Word
    state_c: Word
    counter: Word
    rng_address: int  # where compiled code finds `rng`

    def seed(self, generator: np.random.SFC64) -> None:
        """Continue the stream of one of NumPy's generators."""
        self.state_a, self.state_b, self.state_c, self.counter = generator.state["state"]["state"]
        self.rng = np.random.Generator(generator.spawn(1)[0])  # a stream of its own
        self.rng_address = self.rng.bit_generator.ctypes.bit_generator.value

    @compiled(inline=True)
    def bits(self) -> Word:
        """Draw 64 bits."""
        state = self.state_a, self.state_b, self.state_c, self.counter
        bits, self.state_a, self.state_b, self.state_c, self.counter = _step(*state)
        return bits

    @compiled(inline=True)
    def uniform(self, low: float = 0.0, high: float = 1.0) -> float:
        """Draw a number from [low, high)."""
        return low + (high - low) * _fraction(self.bits())

    @compiled
    def fill_uniform(self, out: Floats) -> None:
        """Fill an array with numbers from [0, 1). This is faster than a loop over `uniform`."""
        a, b, c, counter = self.state_a, self.state_b, self.state_c, self.counter
        # The state stays in registers. Without `opaque`, LLVM merges steps into slower code.
        for k in range(len(out)):
            bits, a, b, c, counter = _step(opaque(a), opaque(b), opaque(c), opaque(counter))
            out[k] = _fraction(opaque(bits))
        self.state_a, self.state_b, self.state_c, self.counter = a, b, c, counter

    @compiled(inline=True)
    def integer(self, n: int) -> int:
        """Draw one of 0, 1, ..., n - 1."""
        return ((self.bits() >> np.uint64(32)) * np.uint64(n)) >> np.uint64(32)

    @compiled
    def normal(self, mean: float = 0.0, std: float = 1.0) -> float:
        """Draw a normal number, by Marsaglia's polar method."""
        while True:
            u, v = self.uniform(-1, 1), self.uniform(-1, 1)
            s = u * u + v * v
            if 0 < s < 1:
                return mean + std * u * math.sqrt(-2 * math.log(s) / s)


@compiled(inline=True)
def _checked_integer(stream: RandomStream, n: int) -> int:
    if not 1 <= n <= 2**32:
        raise ValueError("hive.integer(n) draws one of 0 to n - 1, so n must be from 1 to 2**32.")
    return stream.integer(n)


RandomStream.integer.for_users = _checked_integer


@compiled(inline=True)
def _rng_address(stream: RandomStream) -> int:
    return stream.rng_address  # which a user's view of the hive hides


@overload_attribute(StructType, "rng", strict=False)
def _compiled_rng(stream: Any) -> Any:
    return lambda stream: generator_at(_rng_address(stream))
