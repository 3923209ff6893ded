#!/usr/bin/env bash
# Builds an sdist and, from it, a manylinux wheel with no Docker; then checks both.
# Usage: wheels/build.sh [FOLDER]      (dist by default)
source "$(dirname "$0")/common.sh"

[[ $(uname -s) == Linux ]] || fail "this builds Linux wheels; elsewhere, run cibuildwheel"
out=${1:-$root/dist}
machine=$(uname -m)
platform=manylinux_2_17_$machine
tools=$(zig_tools "$machine-linux-gnu.2.17")

step "An sdist, and from it a wheel for glibc 2.17"
# CFLAGS replaces the flags that this Python was built with, which may suit this machine alone.
quietly env -u PYTHONPATH -u CPPFLAGS -u LDFLAGS CC="$tools/cc" LDSHARED="$tools/cc -shared -s" \
    AR="$tools/ar" RANLIB="$tools/ranlib" CFLAGS="-O2 -DNDEBUG -fwrapv -g0" \
    "$python" -m build --outdir "$work/built" "$root"

step auditwheel
quietly auditwheel repair --plat "$platform" --only-plat --wheel-dir "$work/out" "$work"/built/*.whl
auditwheel show "$work"/out/*.whl

step abi3audit
abi3audit --strict --summary "$work"/out/*.whl

step twine
mv "$work"/built/*.tar.gz "$work/out"
(cd "$work/out" && twine check --strict ./*)

mkdir -p "$out"
rm -f "$out"/anyseries-*.tar.gz "$out"/anyseries-*-manylinux*.whl
mv "$work"/out/* "$out"
step Built
du -h "$out"/anyseries-*
