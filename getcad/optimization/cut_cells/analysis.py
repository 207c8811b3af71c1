"""The static analysis of a shape, on one tree of cells."""

import numpy as np

from getcad.compiled import Array, serial_blas
from getcad.cutfem.cells import Cells
from getcad.cutfem.tree import Tree
from getcad.geometry.skin import Skin
from getcad.model.model import Model
from getcad.optimization.cut_cells.effort import first_tree
from getcad.optimization.cut_cells.field import Field
from getcad.optimization.cut_cells.means import Means
from getcad.optimization.cut_cells.peaks import Search
from getcad.optimization.cut_cells.rounding import Rounding
from getcad.optimization.cut_cells.seats import Surface, seats_on
from getcad.optimization.cut_cells.statics import Statics
from getcad.optimization.cut_cells.survey import Survey, Texture
from getcad.optimization.cut_cells.wishes import Wishes
from getcad.optimization.cut_cells.zones import (
    Contact,
    contacts_of,
    corner_zones,
    seat_zones,
    sharp_folds,
)


class Analysis:
    def __init__(
        self, model: Model, boundary: Array, rounding: Rounding | None, start: tuple[Tree, Wishes]
    ) -> None:
        """`start` is a tree, with the wishes that it grants."""
        self.model, (tree, granted) = model, start
        skin, seats = seats_on(Skin.of(boundary), model)
        surfaces = [seat for seat in seats if isinstance(seat, Surface)]
        contacts = {seat: list[Contact]() for seat in seats} | {
            seat: contacts_of(seat, seats, skin, model.space.diagonal) for seat in surfaces
        }
        self.zones = [zone for item in contacts.items() for zone in seat_zones(*item, skin, model)]
        acted_on = _facet_keys(skin)[np.concatenate([np.zeros(0, int), *(s.on_skin for s in surfaces)])]
        with serial_blas():
            tree = first_tree(model, contacts, tree)
            if rounding and len(granted.points):
                skin = skin.rounded(
                    rounding.refining, granted.points, tree.grid.cell_size / 2.0**granted.levels
                )
            self.skin, self.statics = skin, Statics(model, Cells(tree, skin.facets), contacts)
            self.field = Field(model, self.statics.basis, self.statics.on_splines(self.statics.unknowns))
            hollow = skin.hollows(model.corner_radius, 8 * tree.grid.cell_size)
            sharp = sharp_folds(skin, hollow, model)
            if rounding and sharp.any():
                sharp[sharp] = ~rounding.is_smooth(skin, np.flatnonzero(sharp))
            self.zones += corner_zones(skin, sharp, model)
            self._texture = Texture.of(skin, hollow, sharp, model.corner_radius)
            self._is_free = ~np.isin(_facet_keys(skin), acted_on)
            self.survey = self.survey_of(self.field)
            self.search, self.means = Search(self.survey, self.zones), Means(self.field, skin, self.zones)

    def survey_of(self, field: Field) -> Survey:
        return Survey(field, self.skin, self._texture, self._is_free)

    def energy_errors(self, survey: Survey, energies: Array) -> Array:
        """(cells, cases): as shares of the energies. A point's own footprint is left as it is."""
        shares = survey.energy_errors * self.model.thickness / (energies + 1e-300)
        for zone in (zone for zone in self.zones if zone.kind == "point"):
            shares[np.isfinite(zone.distances(survey.cells.centroids, 8 * self.model.footprint))] = 0
        return shares


def _facet_keys(skin: Skin) -> Array:
    """What each facet is known by, though rounding renumbers them."""
    return np.sort(skin.elements, axis=1) @ (1 << 21 * np.arange(skin.dim))
