import functools
import os

import pytest
from hypothesis import HealthCheck, settings

import lqc.options
from lqc.compiler.lower.passes import lower
from lqc.ir.validate import validate

# The tests already run in several processes.
os.environ.setdefault("OMP_NUM_THREADS", "1")

# `--hypothesis-profile thorough` searches longer, with new random seeds.
_QUIET = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=60, derandomize=True, **_QUIET)
settings.register_profile("thorough", max_examples=1500, derandomize=False, **_QUIET)
settings.load_profile("quick")

_LARGEST_VALIDATED = 2_000


@pytest.fixture(autouse=True, scope="session")
def _validate_between_passes():
    def inspect(circuit):
        if circuit.size < _LARGEST_VALIDATED:
            validate(circuit)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lqc.options, "lower", functools.partial(lower, inspect=inspect))
        yield
