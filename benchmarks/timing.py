"""Timing calls side by side."""

import math
import time


def best_times(calls, rounds=3, clock=time.perf_counter):
    """The shortest time of each call. They take turns, so that a busy moment favours none."""
    best = dict.fromkeys(calls, math.inf)
    for _ in range(rounds):
        for name, call in calls.items():
            time.sleep(0.2)  # lets the previous peer's threads stop spinning
            deadline = time.perf_counter() + 0.4
            while time.perf_counter() < deadline:
                start = clock()
                call()
                best[name] = min(best[name], clock() - start)
    return best
