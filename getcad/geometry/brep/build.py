"""The stages of the smooth solid in order, and the retries."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from getcad import progress
from getcad.compiled import threads_for
from getcad.errors import GeometryError
from getcad.geometry.brep.assembly import assemble
from getcad.geometry.brep.charts import Charts
from getcad.geometry.brep.guide import Guide
from getcad.geometry.brep.repair import Builder
from getcad.geometry.inspection import Inspection
from getcad.geometry.level import Level
from getcad.geometry.solid import SolidPart

_FIT = 1 / 30
"""Faces and edges follow the true surface to this share of the tolerance, which keeps their gaps small."""
# A shift of the level by a hair changes where the surface grazes a wall, or nearly touches itself.
_NUDGES = (0.0, 6e-4, -6e-4, 1.2e-3, -1.2e-3, 3e-4)
_REPAIRS = 5


def smooth_solid(part: SolidPart, to_mm: float, judge: Callable[[Any], Inspection]) -> None:
    """Offer solids, in millimetres, to a judge until it finds no fault in one. Raises if it never does."""
    model, fault = part.model, ""
    looseness = min(model.tolerance / (1e-3 * model.space.diagonal), 4)
    size = (model.space.size.prod() ** (1 / 3) / 3.5) * looseness**0.3
    tolerance = _FIT * looseness * 1e-3 * min(model.space.diagonal, 2.5 * model.space.size.prod() ** (1 / 3))
    for attempt, nudge in enumerate(_NUDGES):
        level = Level(part.level.ensemble, part.level.threshold * (1 + nudge * min(looseness, 1)))
        nudged = replace(part, level=level) if attempt else part
        try:
            progress.done(0, "meshing the surface")
            finer = nudged.fineness(0.5, 43 - 3 * attempt, 0.1)
            mesh = nudged.with_true_rims(*nudged.uncut(finer, 0.173 * attempt)) if attempt else part.reference
            guide = Guide.of(mesh, nudged.level)
            charts = Charts(guide, size, np.random.default_rng(attempt))
            builder = Builder(guide, charts, tolerance)
            for _ in range(_REPAIRS):
                progress.done(0.1)
                with threads_for(0), progress.stage("fitting faces", until=0.35):
                    layout = builder.build()
                with progress.stage("joining faces", until=0.43):
                    solid = assemble(guide, charts.labels, layout, to_mm)
                with progress.stage(until=1):
                    verdict = judge(solid)
                if not verdict.fault:
                    return
                fault = verdict.fault
                if not 0 < len(verdict.bad_faces) <= 0.05 * verdict.faces + 5:
                    break
                builder.reject(layout, verdict.bad_faces)
        except OSError:
            raise
        except Exception as error:  # OpenCASCADE's errors share no base class
            fault = str(error) or type(error).__name__
    raise GeometryError(fault)
