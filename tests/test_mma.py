import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import minimize

from getcad.optimization.engine import mma, qp


def run(functions, x, low, high, steps=150):
    settings = mma.Settings()
    memory = mma.Memory.fresh(x.shape, settings)
    for _ in range(steps):
        change, memory = mma.step(low - x, high - x, *functions(x), memory, settings)
        x = x + change
    return x


def test_svanbergs_cantilever():
    weights = np.array([61, 37, 19, 7, 1])

    def functions(x):
        return np.array([0.0624 * x.sum(), (weights / x**3).sum() - 1]), np.array(
            [np.full(5, 0.0624), -3 * weights / x**4]
        )

    x = run(functions, np.full(5, 5.0), 1, 10)
    assert 0.0624 * x.sum() == pytest.approx(1.340, abs=5e-4)
    np.testing.assert_allclose(x, [6.016, 5.309, 4.494, 3.502, 2.153], atol=0.02)


@pytest.mark.parametrize("seed", range(4))
def test_several_constraints_agree_with_slsqp(seed):
    random = np.random.default_rng(seed)
    centres = np.vstack([random.uniform(3, 6, 8), random.normal(size=(4, 8))])
    limits = np.append(0, np.full(4, 30))

    def functions(x):
        return (((x - centres) ** 2).sum(axis=1) - limits) / 30, 2 * (x - centres) / 30

    constraints = {"type": "ineq", "fun": lambda x: -functions(x)[0][1:]}
    expected = minimize(
        lambda x: functions(x)[0][0], np.zeros(8), bounds=[(-2, 1.8)] * 8, constraints=constraints, tol=1e-12
    )
    values = functions(run(functions, np.zeros(8), -2, 1.8))[0]
    assert values[0] == pytest.approx(expected.fun, rel=1e-3)
    assert values[1:].max() < 1e-3


def test_an_impossible_constraint_is_broken_as_little_as_possible():
    x = run(lambda x: (np.array([x[0], 5 - x[0]]), np.array([[1.0], [-1.0]])), np.zeros(1), -1, 2, 20)
    assert x[0] == pytest.approx(2)


@pytest.mark.parametrize("seed", range(30))
def test_the_finishing_step_agrees_with_slsqp_where_bounds_come_and_go(seed):
    random = np.random.default_rng(seed)
    root, gradients = random.normal(size=(9, 8)), random.normal(size=(6, 8))
    metric, values, ends = root.T @ root, -random.random(5) / 9, random.uniform(0.02, 0.3, 8)
    program = qp.Program(metric, sparse.eye_array(8, format="csr"), -ends, ends)
    step, multipliers = program.solve(gradients[0], gradients[1:], values, np.full(5, 1e-10))
    expected = minimize(
        lambda d: gradients[0] @ d + d @ metric @ d / 2,
        np.zeros(8),
        method="SLSQP",
        bounds=list(zip(-ends, ends)),
        constraints={"type": "ineq", "fun": lambda d: -values - gradients[1:] @ d},
        tol=1e-14,
    ).x
    np.testing.assert_allclose(step, expected, atol=1e-3)
    assert (multipliers >= 0).all()
