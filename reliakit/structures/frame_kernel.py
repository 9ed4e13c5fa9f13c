"""Peak storey drifts by modal superposition, for LANES samples side by side in the processor's vector units.

Each mode is an exact recursive filter of the ground acceleration. Time advances in spans of SPAN steps, and a storey's
drift is assembled from the modes only in those spans where a bound says that it could set a new peak.
"""

import numpy as np
from numba import njit

from reliakit.arrays import Array

LANES = 32
SPAN = 8
# Rows of a mode's block: its filter, its last two values, its largest size in the span, and its values in the span.
A1, A2, B0, B1, B2, LAST, BEFORE, LARGEST, VALUES = range(9)
MODE_ROWS = VALUES + SPAN

kernel = njit(cache=True, nogil=True, fastmath=True, error_model="numpy")


@kernel
def _modes(masses: Array, k: Array, squares: Array, shapes: Array) -> None:
    """Squared frequencies, and shapes in rows, by the implicit QL iteration on the tridiagonal M^-½ K M^-½."""
    n = len(k)
    off = np.zeros(n)
    shapes[:] = 0
    for i in range(n):
        squares[i] = (k[i] + (k[i + 1] if i + 1 < n else 0.0)) / masses[i]
        shapes[i, i] = 1 / np.sqrt(masses[i])
        if i + 1 < n:
            off[i] = -k[i + 1] / np.sqrt(masses[i] * masses[i + 1])
    for low in range(n):
        for _ in range(60):
            high = low
            while high < n - 1 and abs(off[high]) > 1e-16 * (abs(squares[high]) + abs(squares[high + 1])):
                high += 1
            if high == low:
                break
            gap = (squares[low + 1] - squares[low]) / (2 * off[low])
            bulge = squares[high] - squares[low] + off[low] / (gap + np.copysign(np.sqrt(gap * gap + 1), gap))
            sine, cosine, shift = 1.0, 1.0, 0.0
            for i in range(high - 1, low - 1, -1):
                across, along = sine * off[i], cosine * off[i]
                off[i + 1] = radius = np.sqrt(across * across + bulge * bulge)
                sine, cosine = (across / radius, bulge / radius) if radius > 0 else (0.0, 1.0)
                diagonal = squares[i + 1] - shift
                radius = (squares[i] - diagonal) * sine + 2 * cosine * along
                shift = sine * radius
                squares[i + 1] = diagonal + shift
                bulge = cosine * radius - along
                for j in range(n):
                    upper, lower = shapes[i + 1, j], shapes[i, j]
                    shapes[i + 1, j] = sine * lower + cosine * upper
                    shapes[i, j] = cosine * lower - sine * upper
            squares[low] -= shift
            off[low], off[high] = bulge, 0.0


@kernel
def _filter(omega: float, zeta: float, dt: float) -> tuple[float, float, float, float, float, float]:
    """For q'' + 2ζω q' + ω² q = u with u linear in each step: q[t] = a1 q[t-1] + a2 q[t-2] + b0 u[t] + b1 u[t-1]
    + b2 u[t-2], and, last, the weight of u[0] in q[1] from rest.

    A Taylor series over a short step, then doubled, has no cancellation and needs no case for overdamping.
    """
    h, doublings = dt, 0
    while omega * h * (1 + 2 * zeta) > 1:
        h, doublings = h / 2, doublings + 1
    stiff, damp = omega * omega, 2 * zeta * omega
    # The impulse response g, its slope, and its integrals: the responses to a unit step and to a unit ramp.
    g = slope = step = ramp = 0.0
    previous, term = 0.0, h
    for order in range(1, 20):
        g += term
        slope += term * order / h
        step += term * (h / (order + 1))
        ramp += term * (h * h / ((order + 1) * (order + 2)))
        previous, term = term, -(damp * h * order * term + stiff * h * h * previous) * (1 / (order * (order + 1)))
    for _ in range(doublings):
        free = slope + damp * g
        ramp = free * ramp + g * step + ramp + h * step
        step = free * step + g * g + step
        g, slope, h = g * (free + slope), slope * slope - stiff * g * g, 2 * h
    free = slope + damp * g
    q_new, v_new = ramp / dt, step / dt
    q_old, v_old = step - q_new, g - v_new
    b1, b2 = q_old - slope * q_new + g * v_new, g * v_old - slope * q_old
    return free + slope, -(free * slope + stiff * g * g), q_new, b1, b2, q_old


@kernel
def _advance(mode: Array, u: Array) -> None:
    """One mode through one span. Flat arrays and constant offsets let the compiler vectorise over the lanes."""
    for lane in range(LANES):
        a1, a2 = mode[A1 * LANES + lane], mode[A2 * LANES + lane]
        b0, b1, b2 = mode[B0 * LANES + lane], mode[B1 * LANES + lane], mode[B2 * LANES + lane]
        last, before, largest = mode[LAST * LANES + lane], mode[BEFORE * LANES + lane], 0.0
        for t in range(SPAN):
            force = b0 * u[(t + 2) * LANES + lane] + b1 * u[(t + 1) * LANES + lane] + b2 * u[t * LANES + lane]
            last, before = a1 * last + (a2 * before + force), last
            mode[(VALUES + t) * LANES + lane] = last
            largest = max(largest, abs(last))
        mode[LAST * LANES + lane], mode[BEFORE * LANES + lane], mode[LARGEST * LANES + lane] = last, before, largest


@kernel
def peak_drifts(
    masses: Array, k: Array, zeta: float, rayleigh: bool, ground: Array, scales: Array, dt: float, out: Array
) -> None:
    samples, n = k.shape
    steps = ground.shape[1]
    squares, shapes = np.empty(n), np.empty((n, n))
    modes, gain = np.empty((n, MODE_ROWS * LANES)), np.empty((n, n, LANES))  # gain: drift per unit of each mode
    factors, peak = np.empty((len(ground), LANES)), np.empty((n, LANES))
    u, drift, bound = np.empty((SPAN + 2) * LANES), np.empty(SPAN * LANES), np.empty(LANES)
    for first in range(0, samples, LANES):
        for lane in range(LANES):
            sample = min(first + lane, samples - 1)
            factors[:, lane] = scales[sample]
            u0, u1 = np.sum(scales[sample] * ground[:, 0]), np.sum(scales[sample] * ground[:, 1])
            _modes(masses, k[sample], squares, shapes)
            lowest = np.sqrt(np.sort(squares)[:2]) if rayleigh else squares
            for j in range(n):
                omega, ratio = np.sqrt(squares[j]), zeta
                if rayleigh:
                    ratio *= (lowest[0] * lowest[-1] / omega + omega) / (lowest[0] + lowest[-1])
                coefficients = _filter(omega, ratio, dt)
                for row in range(B2 + 1):
                    modes[j, row * LANES + lane] = coefficients[row]
                modes[j, LAST * LANES + lane] = coefficients[B0] * u1 + coefficients[5] * u0
                modes[j, BEFORE * LANES + lane] = 0.0
                participation = 0.0
                for i in range(n):
                    participation += masses[i] * shapes[j, i]
                for i in range(n):
                    gain[i, j, lane] = participation * (shapes[j, i] - (shapes[j, i - 1] if i else 0.0))
            for i in range(n):
                peak[i, lane] = abs(np.sum(gain[i, :, lane] * modes[:, LAST * LANES + lane]))

        for start in range(2, steps, SPAN):
            length = min(SPAN, steps - start)
            u[:] = 0
            for record in range(len(ground)):
                for t in range(length + 2):
                    acceleration = ground[record, start - 2 + t]
                    for lane in range(LANES):
                        u[t * LANES + lane] += acceleration * factors[record, lane]
            for j in range(n):
                _advance(modes[j], u)
            for i in range(n):
                for lane in range(LANES):
                    bound[lane] = 0.0
                for j in range(n):
                    for lane in range(LANES):
                        bound[lane] += abs(gain[i, j, lane]) * modes[j, LARGEST * LANES + lane]
                open_lanes = 0
                for lane in range(LANES):
                    open_lanes += bound[lane] > peak[i, lane]
                if open_lanes:
                    drift[:] = 0
                    for j in range(n):
                        for lane in range(LANES):
                            for t in range(SPAN):
                                drift[t * LANES + lane] += gain[i, j, lane] * modes[j, (VALUES + t) * LANES + lane]
                    for t in range(length):
                        for lane in range(LANES):
                            peak[i, lane] = max(peak[i, lane], abs(drift[t * LANES + lane]))

        for lane in range(min(LANES, samples - first)):
            out[first + lane] = peak[:, lane]
