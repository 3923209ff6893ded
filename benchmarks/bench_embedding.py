"""The cost of the import, and of one value at a time from C and from Numba."""

import ctypes
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numba
import numpy as np
from harness import VALUES, heading, race
from scipy import stats

import anyseries as ans

# NumPy's header needs Python.h, so its one function is declared here.
LOOPS = """
#include <anyseries.h>

double random_standard_normal(void *bit_generator);

double ours(ans_stream *stream, size_t n)
{
    double total = 0;
    while (n--)
        total += ans_stream_next(stream);
    return total;
}

double theirs(void *bit_generator, size_t n)
{
    double total = 0;
    while (n--)
        total += random_standard_normal(bit_generator);
    return total;
}
"""


def compile_loops(folder):
    source, library = Path(folder, "loops.c"), Path(folder, "loops.so")
    source.write_text(LOOPS)
    numpy_random = Path(np.random.__file__).parent / "lib" / "libnpyrandom.a"
    flags = ["-O2", "-shared", "-fPIC", "-I", ans.get_include()]
    subprocess.run(["cc", *flags, source, numpy_random, "-lm", "-o", library], check=True)
    loops = ctypes.CDLL(str(library))
    loops.ours.argtypes = loops.theirs.argtypes = [ctypes.c_void_p, ctypes.c_size_t]
    return loops


@numba.njit
def ours_in_numba(next_double, state, n):
    total = 0.0
    for _ in range(n):
        total += next_double(state)
    return total


@numba.njit
def theirs_in_numba(generator, n):
    total = 0.0
    for _ in range(n):
        total += generator.standard_normal()
    return total


def python(code):
    return partial(subprocess.run, [sys.executable, "-c", code], check=True)


def main():
    heading("A new interpreter, from start to exit")
    ours, theirs = "import anyseries", "import numpy"
    race(ours, python(ours), theirs, python(theirs), values=1, target=1 / 1.25)
    race(
        "the same, and 100 values of NEAR",
        python(f"{ours}; anyseries.NEAR(0.6, 0.8).sample(100)"),
        "the same, and 100 normals",
        python(f"{theirs}; numpy.random.default_rng().standard_normal(100)"),
        values=1,
    )

    heading("One value at a time")
    generator = np.random.default_rng(1)
    models = {"ARTA, gamma(0.5)": ans.ARTA(stats.gamma(0.5), [0.7]), "NEAR": ans.NEAR(0.6, 0.8)}
    streams = {name: model.stream(rng=1).ctypes for name, model in models.items()}
    with tempfile.TemporaryDirectory() as folder:
        loops = compile_loops(folder)
    for name, stream in streams.items():
        race(
            f"ans_stream_next in C: {name}",
            partial(loops.ours, stream.state, VALUES),
            "C random_standard_normal",
            partial(loops.theirs, generator.bit_generator.ctypes.bit_generator, VALUES),
            target=1,
        )
    for name, stream in streams.items():
        race(
            f"next_double in Numba: {name}",
            partial(ours_in_numba, stream.next_double, stream.state_address, VALUES),
            "Numba standard_normal",
            partial(theirs_in_numba, generator, VALUES),
        )
