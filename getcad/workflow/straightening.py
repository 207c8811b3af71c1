"""Deciding whether a flat design is redrawn with lines and arcs, and how closely they follow it."""

import warnings
from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np

from getcad.design import Design
from getcad.errors import GeometryError, InputWarning, SolverError
from getcad.extraction.crowns import pointed
from getcad.geometry.polyline import is_simple
from getcad.model.model import model_of
from getcad.model.places import vector_of
from getcad.model.processes import build_direction
from getcad.optimization.engine.optimizer import Optimizer
from getcad.optimization.engine.straightening_stage import StraighteningStage, draft_objective
from getcad.runtime.progress import stage
from getcad.validation.validator import keeps_its_rules

_LEEWAYS = 0.8, 0.4
"""The factors on the distance that the lines and arcs may stray, in the order in which they are tried."""
_MAX_COST = 0.01
"""The fraction by which the objective may get worse, unless the problem asks for straightening."""
_SLOPE_MARGIN = 1.5
"""A pointed arch is this many degrees steeper than `overhang_angle`, as slicers need."""


def _variants(straight: Design | None, has_limits: bool) -> list[Design]:
    """A straightened design, after the same with pointed arches if it is printed. Those are notches."""
    if not (straight and (own := straight.straightened)):
        return []
    model, angle = model_of(straight.problem), straight.problem.manufacturing.overhang_angle
    if has_limits or not angle:
        return [straight]
    up, slope = vector_of(build_direction(model), 2), np.radians(min(angle + _SLOPE_MARGIN, 85))
    outlines = tuple(pointed(outline, up, slope, model.space.free.contains) for outline in own.outlines)
    arched = replace(straight, straightened=replace(own, outlines=outlines))
    return [arched, straight] if all(map(is_simple, outlines)) else [straight]


def with_straight_members(optimizer: Optimizer, design: Design) -> Design:
    """The design of a finished run, with lines and arcs if it should have them and they keep its rules."""
    goal, has_limits = design.problem.optimize, optimizer.schedule.run_settings.shape_stage
    is_possible = optimizer.model.dim == 2 and not optimizer.grid_model.mirrors.cycle
    is_default = not has_limits and goal.scheme != "paper"
    if not (is_possible and (is_default if goal.straighten is None else goal.straighten)):
        return design
    worst = cache(lambda: (1 + _MAX_COST) * draft_objective(design))
    with stage("straightening"):
        for leeway in _LEEWAYS if optimizer.shape_stage.has_passed or not has_limits else ():
            with suppress(GeometryError, SolverError):
                for straight in _variants(StraighteningStage(optimizer, design, leeway).design(), has_limits):
                    is_cheap = goal.straighten or draft_objective(straight) <= worst()
                    if is_cheap and keeps_its_rules(straight):
                        return straight
    if goal.straighten:
        text = "optimize.straighten: no lines and arcs were found that keep the part's limits and rules"
        warnings.warn(f"{text}, so it keeps its free curves", InputWarning, 2)
    return design
