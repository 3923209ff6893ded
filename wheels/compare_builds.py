"""Holds a wheel to a local build: every model must give the same bits. It also reports speed.

Usage: python compare_builds.py PYTHON_WITH_WHEEL PYTHON_WITH_LOCAL_BUILD

The two take turns, and each is judged by its least processor time, which other work on the machine
disturbs least. A model that looks too slow gets more turns. Times never fail the check.
"""

import hashlib
import subprocess
import sys
import time

MOST_RATIO = 1.15
FEWEST_TURNS, MOST_TURNS = 15, 100
VALUES = 200_000


def serve():
    """Name the models; then for each name that is sent, give a time and a digest."""
    from main_job import catalogue, models

    known = models()
    print(*known, flush=True)
    for line in sys.stdin:
        model = known[line.strip()]
        steps = catalogue.steps_of(model, 10_000)
        out = model.sample(steps, paths=VALUES // steps, rng=1)
        start = time.thread_time()
        model.sample(steps, paths=VALUES // steps, rng=1, out=out)
        print((time.thread_time() - start) / out.size, hashlib.sha256(out).hexdigest(), flush=True)


def ask(build, name):
    print(name, file=build.stdin, flush=True)
    seconds, digest = build.stdout.readline().split()
    return float(seconds), digest


def least_times(builds, name):
    least = [float("inf")] * 2
    for turn in range(1, MOST_TURNS + 1):
        least = [min(best, ask(build, name)[0]) for best, build in zip(least, builds, strict=True)]
        if turn >= FEWEST_TURNS and least[0] <= MOST_RATIO * least[1]:
            break
    return least


def main(pythons):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        subprocess.Popen([pythons[0], __file__], **pipes) as wheel,
        subprocess.Popen([pythons[1], __file__], **pipes) as local,
    ):
        names, _ = (build.stdout.readline().split() for build in (wheel, local))
        unequal = [name for name in names if ask(wheel, name)[1] != ask(local, name)[1]]
        print(f"{len(names) - len(unequal)} of {len(names)} models give the same bits")
        for name in names:
            ours, theirs = least_times((wheel, local), name)
            verdict = f"  (target {MOST_RATIO}, MISSED)" * (ours > MOST_RATIO * theirs)
            print(f"{name:<22}{ours * 1e9:6.1f} ns, {ours / theirs:.2f} of the local time{verdict}")
    if unequal:
        sys.exit(f"these models give other bits: {', '.join(unequal)}")


if __name__ == "__main__":
    main(sys.argv[1:]) if sys.argv[1:] else serve()
