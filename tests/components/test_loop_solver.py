"""The loop solver inside an FMU, on loops whose solutions are known."""

import random

import numpy as np
import pytest

from solarfmu.components.solving.loop_solver import LoopSolver, Verdict
from solarfmu.components.solving.unknown import Unknown
from tests.components.coupled_pumps import PUMPS, Circuits
from tests.support import one_step


def test_the_solver_runs_inside_an_fmu_and_finds_what_plain_substitution_converges_to(backend):
    T = np.zeros(PUMPS)
    for _ in range(2000):
        flow = np.minimum(0.45, (np.arange(1, PUMPS + 1) - 0.01 * T) / 10)
        T = 0.3 * np.roll(T, -1) + 0.6 * T + 10 * flow
    out = one_step(Circuits, backend)
    assert [out[key] for key in ("solved", "flow", "last_flow", "T")] == pytest.approx(
        [1, flow[0], 0.45, T[0]], rel=1e-4
    )


def solve(function, count):
    solver = LoopSolver([Unknown() for _ in range(count)], count)
    solver.begin()
    verdict, rounds = Verdict.AGAIN, 0
    while verdict is Verdict.AGAIN:
        for unknown, result in zip(
            solver.unknowns, function(np.array([u.guess for u in solver.unknowns])), strict=True
        ):
            unknown.result = float(result)
        verdict, rounds = solver.advance(), rounds + 1
    return verdict, [unknown.guess for unknown in solver.unknowns], rounds


@pytest.mark.parametrize("count", [1, 2, 5, 12, 30])
def test_a_linear_loop_is_solved_in_few_rounds(count):
    rng = random.Random(count)
    gains = np.array([[rng.random() for _ in range(count)] for _ in range(count)])
    gains *= 0.98 / gains.sum(axis=1, keepdims=True)
    sources = np.array([rng.uniform(1, 2) for _ in range(count)])
    verdict, found, rounds = solve(lambda x: gains @ x + sources, count)
    assert verdict is Verdict.SOLVED and rounds <= count + 4
    assert found == pytest.approx(np.linalg.solve(np.eye(count) - gains, sources), rel=1e-5)
