"""Marks for the tests whose pinned numbers depend on the operating system."""

import sys

import pytest

# Windows rounds about one tangent in 25 the other way. The surveyor draws its steps with tan and
# weighs them with log, so its runs there part from those that were pinned on Linux.
pinned_on_linux = pytest.mark.xfail(
    sys.platform != "linux",
    reason="The last bit of tan and log depends on the system's maths library.",
    raises=(AssertionError, UserWarning),
)
