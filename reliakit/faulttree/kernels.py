"""A decision diagram, evaluated for many samples at once.

A program is a list of steps value[out] = p * value[high] + (1 - p) * value[low], with p = value[test]. Slots 0 and 1
hold the constants and the next ones the events. The innermost loops run over samples, and so over vector lanes.
"""

import numpy as np
from numba import njit

from reliakit.arrays import Array
from reliakit.faulttree.graph import FIRST_EVENT

kernel = njit(cache=True, nogil=True, fastmath={"contract"})


@kernel
def reuse_slots(steps: Array, events: int, top: int) -> tuple[Array, int]:
    """The same program in fewer slots, so that it stays in cache: a slot is free again after its last reader."""
    fixed = FIRST_EVENT + events
    slot, last_use = np.arange(fixed + len(steps)), np.zeros(fixed + len(steps), np.int64)
    for i in range(len(steps)):
        for column in range(3):
            last_use[steps[i, column]] = i
    last_use[top] = len(steps)
    free, n_free, used, packed = np.empty(len(steps), np.int64), 0, fixed, np.empty_like(steps)
    for i in range(len(steps)):
        if n_free:
            n_free -= 1
            slot[fixed + i] = free[n_free]
        else:
            slot[fixed + i], used = used, used + 1
        packed[i, 3] = slot[fixed + i]
        for column in range(3):
            source = steps[i, column]
            packed[i, column] = slot[source]
            if source >= fixed and last_use[source] == i:
                free[n_free], n_free, last_use[source] = slot[source], n_free + 1, -1
    return packed, slot[top]


@kernel
def _forward(steps: Array, q: Array, value: Array) -> None:
    lanes = len(q)
    for lane in range(lanes):
        value[0, lane], value[1, lane] = 0.0, 1.0
        for event in range(q.shape[1]):
            value[FIRST_EVENT + event, lane] = q[lane, event]
    for i in range(len(steps)):
        test, high, low, out = steps[i, 0], steps[i, 1], steps[i, 2], steps[i, 3]
        for lane in range(lanes):
            p = value[test, lane]
            value[out, lane] = p * value[high, lane] + (1 - p) * value[low, lane]


@kernel
def probabilities(steps: Array, top: int, slots: int, lanes: int, q: Array, out: Array) -> None:
    value = np.empty((slots, lanes))
    for start in range(0, len(q), lanes):
        block = q[start : start + lanes]
        _forward(steps, block, value)
        out[start : start + len(block)] = value[top, : len(block)]


@kernel
def gradients(steps: Array, top: int, slots: int, lanes: int, q: Array, out: Array, slopes: Array) -> None:
    """The probability, and its derivative by every event from one more pass, backwards. No slot may be reused."""
    value, pull = np.empty((slots, lanes), q.dtype), np.zeros((slots, lanes), q.dtype)
    for start in range(0, len(q), lanes):
        block = q[start : start + lanes]
        n = len(block)
        _forward(steps, block, value)
        pull[top] = 1
        for i in range(len(steps) - 1, -1, -1):
            test, high, low, node = steps[i, 0], steps[i, 1], steps[i, 2], steps[i, 3]
            for lane in range(n):
                weight, p = pull[node, lane], value[test, lane]
                pull[test, lane] += weight * (value[high, lane] - value[low, lane])
                pull[high, lane] += weight * p
                pull[low, lane] += weight * (1 - p)
                pull[node, lane] = 0
        for lane in range(n):
            out[start + lane] = value[top, lane]
            for event in range(q.shape[1]):
                slopes[start + lane, event] = pull[FIRST_EVENT + event, lane]
        pull[: FIRST_EVENT + q.shape[1]] = 0
