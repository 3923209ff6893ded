#!/usr/bin/env bash
# The C tests and the Python suite under AddressSanitizer and UndefinedBehaviorSanitizer, with
# Cython's bounds checks on, at each SIMD level that this machine has. Needs GCC.
# Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."

wheels/check_core.sh sanitize

work=$PWD/build/sanitized
sanitizers="-fsanitize=address,undefined -fno-sanitize-recover=all"
ANYSERIES_CHECKED=1 CFLAGS="$sanitizers -fno-omit-frame-pointer" LDFLAGS="$sanitizers" \
    python setup.py -q build --build-base "$work" --build-lib "$work/lib"

levels=$(python -c "
from anyseries._native.variates import levels
names = ['baseline', 'avx2', 'avx512']
print(*names[: names.index(levels()[1]) + 1])")

for level in $levels; do
    echo "Sanitized, at level $level"
    # Python itself never frees all that it holds; test_processes.py counts what models leave.
    ANYSERIES_SIMD=$level PYTHONPATH=$work/lib \
        LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)" \
        ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1:malloc_context_size=2 \
        python -m pytest -q -n auto --capture=sys "$@"
done
