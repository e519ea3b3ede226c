"""One mouth's ground-level concentration for each g/s, on flat open ground.

МРР-2017 and ОНД-86 share these formulas, and differ only in the plume's far tail.
"""

from dataclasses import dataclass
from math import pi, sqrt
from typing import Literal, NamedTuple

import numpy as np

from services.figures.series import Floats

Method = Literal["mrr-2017", "ond-86"]

LOWEST_M = 2.0
CALM_M_PER_S = 0.5
"""The methods' lowest wind speed."""


class Mouth(NamedTuple):
    """H, D, w0 and ΔT. An open source has only a height."""

    height_m: float
    diameter_m: float = 0.0
    speed_m_per_s: float = 0.0
    excess_c: float = 0.0


def _n(v: float) -> float:
    return 1.0 if v >= 2 else 0.532 * v**2 - 2.13 * v + 3.13


def _m(f: float) -> float:
    return float(1 / (0.67 + 0.1 * sqrt(f) + 0.34 * f ** (1 / 3)))


def _rise(mouth: Mouth) -> tuple[float, float, float]:
    """Cm / (A·M·F), d and um."""
    height, diameter, speed, excess = max(mouth.height_m, LOWEST_M), *mouth[1:]
    flow = pi * diameter**2 * speed / 4
    v_cold = 1.3 * speed * diameter / height
    if excess < 0.5 or not flow or (f := 1000 * speed**2 * diameter / (height**2 * excess)) >= 100:
        if v_cold < 0.5:
            return 0.9 / height ** (7 / 3), 5.7, 0.5
        peak = _n(v_cold) * diameter / (8 * flow) / height ** (4 / 3)
        return (peak, 11.4 * v_cold, v_cold) if v_cold <= 2 else (peak, 16 * sqrt(v_cold), 2.2 * v_cold)
    v_hot, f_e = 0.65 * (flow * excess / height) ** (1 / 3), 800 * v_cold**3
    m = _m(min(f, f_e))
    if v_hot < 0.5:
        return 2.86 * m / height ** (7 / 3), 2.48 * (1 + 0.28 * f_e ** (1 / 3)), 0.5
    peak, lift = m * _n(v_hot) / (height**2 * (flow * excess) ** (1 / 3)), 1 + 0.28 * f ** (1 / 3)
    if v_hot <= 2:
        return peak, 4.95 * v_hot * lift, v_hot
    return peak, 7 * sqrt(v_hot) * lift, v_hot * (1 + 0.12 * sqrt(f))


@dataclass(frozen=True)
class Plume:
    method: Method
    height_m: float
    settling: float
    """F."""
    highest_mg_per_m3: float
    """Cm, for 1 g/s."""
    distance_m: float
    """xm, at which Cm occurs."""
    dangerous_m_per_s: float
    """um, the wind that gives Cm."""

    @staticmethod
    def of(mouth: Mouth, a: float, settling: float, method: Method) -> "Plume":
        peak, d, wind = _rise(mouth)
        height = max(mouth.height_m, LOWEST_M)
        return Plume(method, height, settling, a * settling * peak, (5 - settling) / 4 * d * height, wind)

    def mg_per_m3(self, along_m: Floats, slope: Floats, wind_m_per_s: Floats) -> Floats:
        """For 1 g/s, at `along_m` downwind and `slope` times as far across. The arrays broadcast."""
        r, p = wind_factors(wind_m_per_s / self.dangerous_m_per_s)
        axis = self.on_axis(along_m / (p * self.distance_m))
        axis *= across(np.minimum(wind_m_per_s, 5) * slope**2)
        axis *= r * self.highest_mg_per_m3
        return axis

    def on_axis(self, t: Floats) -> Floats:
        """s1, at t = x / xm."""
        s1: Floats = 1.13 / (0.13 * t * t + 1)
        if (is_near := t <= 1).any():
            near = t[is_near]
            rising = near * near * ((3 * near - 8) * near + 6)
            if self.height_m < 10:
                rising = 0.125 * (10 - self.height_m) + 0.125 * (self.height_m - 2) * rising
            s1[is_near] = rising
        if (is_far := t > 8).any():
            s1[is_far] = self._tail(t[is_far])
        return s1

    def _tail(self, t: Floats) -> Floats:
        is_russian, is_dust = self.method == "mrr-2017", self.settling > 1.5
        if is_dust:
            s1 = 1 / ((0.1 * t + (2.456 if is_russian else 2.47)) * t - 17.8)
        else:
            s1 = t / (((3.556 if is_russian else 3.58) * t - 35.2) * t + 120)
        if is_russian:
            s1[t > 100] = (37.76 if is_dust else 144.3) * t[t > 100] ** (-7 / 3)
        return s1


def wind_factors(q: Floats) -> tuple[Floats, Floats]:
    """r and p, at q = u / um: the maximum is then r·Cm, and lies at p·xm."""
    r = np.where(q <= 1, 0.67 * q + 1.67 * q**2 - 1.34 * q**3, 3 * q / (2 * q**2 - q + 2))
    p = np.where(q <= 0.25, 3, np.where(q <= 1, 8.43 * (1 - q) ** 5 + 1, 0.32 * q + 0.68))
    return r, p


def across(ty: Floats) -> Floats:
    """s2, at ty = min(u, 5)·y² / x²."""
    root: Floats = 1 / (1 + ty * (5 + ty * (12.8 + ty * (17 + 45.1 * ty))))
    return root * root
