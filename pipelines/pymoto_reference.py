"""SIMP on the cantilevers with pyMOTO, the yardstick of speed.py. Prints one line of JSON.

Usage: python pipelines/pymoto_reference.py ITERATIONS NX NY [NZ]
"""

import json
import sys
import time
from typing import Any

import numpy as np
import pymoto
from pymoto import solvers

SOLVER_TOLERANCE = 1e-4


def cholmod() -> Any:
    """The faster binding needs a compiler to install; cvxopt's comes as a wheel."""
    scikit = solvers.SolverSparseCholeskyScikit
    return scikit() if scikit.defined else solvers.SolverSparseCholeskyCVXOPT()


def multigrid(domain: Any) -> Any:
    finest = level = solvers.GeometricMultigrid(domain)
    while not (level.sub_domain.size % 2).any() and level.sub_domain.size.min() >= 8:
        level.inner_level = solvers.GeometricMultigrid(level.sub_domain)
        level = level.inner_level
    level.inner_level = cholmod()
    return solvers.CG(preconditioner=finest, tol=SOLVER_TOLERANCE)


def run(iterations: int, shape: list[int]) -> dict[str, Any]:
    domain, dim = pymoto.VoxelDomain(*shape), len(shape)
    fixed = (domain.nodes[0].ravel()[:, None] * dim + np.arange(dim)).ravel()
    loaded = domain.nodes[-1, shape[1] // 2] if dim == 2 else domain.nodes[-1, :, 0]
    force = np.zeros(domain.nnodes * dim)
    force[loaded * dim + dim - 1] = -1
    share = 0.4 if dim == 2 else 0.25
    solver = cholmod() if dim == 2 else multigrid(domain)
    design = pymoto.Signal("x", np.full(domain.nel, share))
    with pymoto.Network() as network:
        density = pymoto.DensityFilter(domain, radius=2)(design)
        scale = pymoto.MathExpression("1e-6 + (1 - 1e-6) * inp0^3")(density)
        stiffness = pymoto.AssembleStiffness(domain, bc=fixed, plane="stress")(scale)
        displacement = pymoto.LinSolve(hermitian=True, solver=solver)(stiffness, force)
        compliance = pymoto.Scaling(100.0)(pymoto.EinSum("i,i->")(displacement, force))
        volume = pymoto.Scaling(10.0, maxval=share * domain.nel)(pymoto.EinSum("i->")(density))
    optimizer = pymoto.MMA(design, [compliance, volume], network, verbosity=0)
    start = time.perf_counter()
    optimizer.optimize(maxiter=iterations, tolx=0, tolf=0)
    seconds = time.perf_counter() - start
    return {
        "seconds": seconds,
        "seconds_per_iteration": seconds / iterations,
        "solver": type(solver).__name__,
    }


if __name__ == "__main__":
    print(json.dumps(run(int(sys.argv[1]), [int(n) for n in sys.argv[2:]])))
