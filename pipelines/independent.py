"""An analysis that shares no code with getcad: ezdxf, shapely, scikit-fem and a direct solver."""

from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
import shapely
import skfem
from ezdxf.path import make_path
from scipy.sparse.linalg import splu
from skfem.models.elasticity import linear_elasticity


def dxf_polygon(path: Path) -> Any:
    lines = [
        np.round([v.vec2 for v in make_path(e).flattening(1e-3)], 7)
        for e in ezdxf.readfile(path).modelspace()
    ]
    return shapely.build_area(shapely.MultiLineString(lines))


def cantilever_compliance(polygon: Any, shape: tuple[int, int] = (1000, 500)) -> float:
    """C·E·t/F² of a 200 x 100 cantilever under a point load.

    Elements whose centre is outside are left out.
    """
    mesh = skfem.MeshQuad.init_tensor(np.linspace(0, 200, shape[0] + 1), np.linspace(0, 100, shape[1] + 1))
    mesh = mesh.restrict(np.flatnonzero(shapely.contains_xy(polygon, *mesh.p[:, mesh.t].mean(axis=1))))
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementQuad1()), intorder=2)
    stiffness = linear_elasticity(0.3 / (1 - 0.3**2), 1 / 2.6).assemble(basis)
    force = np.zeros(basis.N)
    force[basis.nodal_dofs[1, np.hypot(mesh.p[0] - 200, mesh.p[1] - 50).argmin()]] = 1
    free = basis.nodal_dofs[:, mesh.p[0] > 0].T.ravel()
    factor = splu(
        stiffness[free][:, free].tocsc(),
        "MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    return float(force[free] @ factor.solve(force[free]))
