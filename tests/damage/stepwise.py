"""Section 2.3 of Imam and Kaliyaperumal in plain Python: fixed steps of time, and nothing of the package."""

import math


def newman_raju(a, c, t, half_width, phi):
    """F / sqrt(Q) and H, as Newman and Raju write them for any point of the front."""
    x, sin, cos = a / t, math.sin(phi), math.cos(phi)
    if a <= c:
        r = a / c
        m1, m2, m3 = 1.13 - 0.09 * r, -0.54 + 0.89 / (0.2 + r), 0.5 - 1 / (0.65 + r) + 14 * (1 - r) ** 24
        g, f = 1 + (0.1 + 0.35 * x * x) * (1 - sin) ** 2, (r * r * cos * cos + sin * sin) ** 0.25
        h1 = 1 - 0.34 * x - 0.11 * r * x
        h2 = 1 + (-1.22 - 0.12 * r) * x + (0.55 - 1.05 * r**0.75 + 0.47 * r**1.5) * x * x
    else:
        r = c / a
        m1, m2, m3 = math.sqrt(r) * (1 + 0.04 * r), 0.2 * r**4, -0.11 * r**4
        g, f = 1 + (0.1 + 0.35 * r * x * x) * (1 - sin) ** 2, (r * r * sin * sin + cos * cos) ** 0.25
        h1 = 1 + (-0.04 - 0.41 * r) * x + (0.55 - 1.93 * r**0.75 + 1.38 * r**1.5) * x * x
        h2 = 1 + (-2.11 + 0.77 * r) * x + (0.55 - 0.72 * r**0.75 + 0.14 * r**1.5) * x * x
    width = 1 / math.sqrt(math.cos(math.pi * c / (2 * half_width) * math.sqrt(x)))
    shape = (m1 + m2 * x * x + m3 * x**4) * g * f * width / math.sqrt(1 + 1.464 * r**1.65)
    return shape, h1 + (h2 - h1) * sin ** (0.2 + r + 0.6 * x)


def outside(primary, secondary, reference, toughness, yield_stress, ultimate):
    """Eq. 3 to 9."""
    lr = reference / yield_stress
    chi = secondary * lr / primary
    rho = min(0.1 * chi**0.714 - 0.007 * chi**2 + 3e-5 * chi**5, 0.25)
    rho = rho if lr <= 0.8 else 4 * rho * (1.05 - lr) if lr < 1.05 else 0.0
    if lr > min(1.2 * yield_stress, 0.5 * (yield_stress + ultimate)) / yield_stress:
        return True
    return (primary + secondary) / toughness + rho >= (1 - 0.14 * lr**2) * (0.3 + 0.7 * math.exp(-0.65 * lr**6))


def grow(sizes, factors, rate, cycles, failed, step, until=math.inf, start=0.0):
    """The age at failure, or `until`, and the sizes then.

    `factors(*sizes)` gives Y for each size, `rate(dK, R)` the law, `cycles(time)` each (range, R, yearly count),
    and `failed(time, *sizes)` the criterion.
    """
    time = start
    while time < until - step / 2 and not failed(time, *sizes):
        root, now = math.sqrt(math.pi * sizes[0]), cycles(time + step / 2)
        sizes = [
            size + step * sum(count * rate(y * root * stress, ratio) for stress, ratio, count in now)
            for size, y in zip(sizes, factors(*sizes), strict=True)
        ]
        time += step
        assert time < 1e5 * step
    return time, sizes
