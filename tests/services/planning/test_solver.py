"""The solver, against trying every plan."""

from itertools import product
from random import Random

import numpy as np
import pytest
from pytest import approx

from services.planning.solver import Load, Move, NoPlan, solve

LENGTH, WINDOW, WITHIN = 24, 4, range(3, 18)


def highest(fixed, patterns, minutes, window):
    amounts = [*fixed, 0, 0]
    for pattern, minute in zip(patterns, minutes, strict=True):
        for offset, amount in enumerate(pattern):
            amounts[minute + offset] += amount
    return max(sum(amounts[max(0, last + 1 - window) : last + 1]) for last in range(LENGTH))


@pytest.mark.parametrize("seed", range(30))
def test_it_finds_the_lowest_peak_with_the_fewest_minutes(seed):
    random = Random(seed)
    fixed = [random.choice([0, 0, 0, 1.5]) for _ in range(LENGTH)]
    patterns = [random.choice([(3.0,), (3.0,), (5.25,), (2.0, 1.0)]) for _ in range(5)]
    times = [random.randrange(3, 9) + seed % 2 * 9 for _ in patterns]
    earlier, later, gate = random.randrange(3), random.randrange(3), random.choice([1, 2, 9])
    enough = random.choice([0, 0, 12])
    plans = [
        (
            max(enough, round(highest(fixed, patterns, plan, WINDOW), 9)),
            sum(abs(new - old) for new, old in zip(plan, times, strict=True)),
        )
        for plan in product(*([m for m in range(t - earlier, t + later + 1) if m in WITHIN] for t in times))
        if max(map(plan.count, plan)) <= gate
    ]
    loads = [
        Load(WINDOW, np.array(fixed, float), np.ones(LENGTH)),
        Load(1, np.zeros(LENGTH), np.full(LENGTH, gate), is_hard=True),
    ]
    moves = [Move(time, (pattern, (1.0,))) for time, pattern in zip(times, patterns, strict=True)]
    if not plans:
        with pytest.raises(NoPlan):
            solve(loads, moves, earlier, later, WITHIN, enough)
        return
    solution = solve(loads, moves, earlier, later, WITHIN, enough)
    shifts = [new - old for new, old in zip(solution.minutes, times, strict=True)]
    assert solution.share == approx(highest(fixed, patterns, solution.minutes, WINDOW))
    assert (max(enough, solution.share), sum(map(abs, shifts))) == approx(min(plans))
    assert all(-earlier <= shift <= later for shift in shifts)
    assert max(map(solution.minutes.count, solution.minutes)) <= gate
    assert solution.bound <= solution.share and solution.is_least_change
    if not enough:
        assert solution.bound == approx(solution.share, rel=1e-6)
