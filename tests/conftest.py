import gc
import os

# Each worker has a core to itself.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import mpmath
import pytest

# The caches hold millions of small objects, which a frequent collector would visit again and again.
gc.set_threshold(200_000, 50, 100)


@pytest.fixture(autouse=True)
def global_precision_is_left_alone():
    before = mpmath.mp.prec
    yield
    assert mpmath.mp.prec == before
