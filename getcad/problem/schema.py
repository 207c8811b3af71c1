"""The tables and keys of a problem file. Each docstring below a key is its help text in editors."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import field, fields
from typing import Annotated, Any, Literal, Self, dataclass_transform

from pydantic import BeforeValidator, ConfigDict, Field, WrapValidator, model_validator
from pydantic.dataclasses import dataclass

from getcad.errors import suggestion
from getcad.problem import bolts, materials, units
from getcad.problem.objects import as_table
from getcad.problem.values import (
    Axis,
    BodyNames,
    BuildDirection,
    CaseName,
    CaseNames,
    Counts,
    Cycles,
    Density,
    Direction,
    Expansion,
    Face,
    File,
    Force,
    Format,
    Held,
    Joint,
    Length,
    Listed,
    Number,
    Point,
    Points,
    PoissonRatio,
    Positive,
    Real,
    SafetyFactor,
    Share,
    Side,
    Size,
    Strength,
    SupportJoint,
    System,
    Tool,
    Unstated,
    Vector,
    Word,
    as_given,
    as_sides,
    as_word,
    quantity,
)
from getcad.runtime.limits import ITERATIONS, LEAST_NUMBER, SECTORS

AXES = "xyz"


@dataclass_transform(frozen_default=True, kw_only_default=True, field_specifiers=(field,))
def _table(cls: type) -> Any:
    config = ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)
    return dataclass(frozen=True, kw_only=True, config=config)(cls)


def _one_of(table: Any, *keys: str) -> None:
    given = [key for key in keys if getattr(table, key) is not None]
    if len(given) != 1:
        found = f", not {' and '.join(given)} together" if given else ""
        raise ValueError(f"give exactly one of {', '.join(keys)}{found}")


@_table
class Circle:
    center: Annotated[tuple[Length, ...], Field(min_length=2, max_length=2)]
    radius: Size


@_table
class Cylinder:
    start: Point
    end: Point
    radius: Size


@_table
class Where:
    """A place. Give exactly one key."""

    point: Point | None = None
    face: Face | None = None
    """A side of the domain's bounding box."""
    line: tuple[Point, Point] | None = None
    box: tuple[Point, Point] | None = None
    """Two opposite corners. It may be flat."""
    circle: Circle | None = None
    """A disc, or the wall of the hole that it matches. In 3D it runs through the domain along z."""
    cylinder: Cylinder | None = None
    """A cylinder, or the wall of the hole that it matches."""
    polygon: Annotated[tuple[Point, ...], Field(min_length=3)] | None = None
    """In 3D, corners with two coordinates run through the domain along z; with three they are a
    flat patch.
    """
    file: File | None = None
    """A DXF, SVG, STEP, IGES, STL or 3MF file in the frame of the domain."""
    hole: Points | None = None
    """The wall of the hole that this point is in or nearest to; or those of a list of points."""
    surface: Points | None = None
    """The face (in 2D, the edge) that is nearest to this point; or those of a list of points."""
    body: Annotated[BodyNames, Field(min_length=1)] | None = None
    """Bodies of domain.file, by name. Of one outside the design space, the faces that it touches."""

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        _one_of(self, *(key.name for key in fields(self)))
        return self


_regions: ContextVar[Any] = ContextVar("regions", default=None)


def _place(value: Any) -> Any:
    """A name stands for its entry in [region]."""
    if not isinstance(value, str):
        return as_table(value)
    regions = _regions.get()
    known = (
        {str(as_word(name)): place for name, place in regions.items()} if isinstance(regions, dict) else {}
    )
    if as_word(value) not in known:
        way = (
            suggestion(as_word(value), known)
            if known
            else 'define it, or give a table such as { face = "x_min" }'
        )
        raise ValueError(f"there is no [region.{value[:60]}]; {way}")
    return as_table(known[as_word(value)])


Place = Annotated[Where, BeforeValidator(_place, json_schema_input_type=Where | str)]


@_table
class Cyclic:
    """The design repeats around an axis, whether or not the loads do."""

    count: Annotated[int, Field(ge=2, le=SECTORS), Number]
    """The number of equal sectors."""
    center: Point | None = None
    """A point on the axis. Default: the domain's centroid."""
    axis: Axis = "z"


@_table
class Domain:
    """The space that the part may fill."""

    size: Annotated[tuple[Size, ...], Vector] | None = None
    """The sides of a box. Two numbers mean plane stress, three mean 3D."""
    origin: Point | None = None
    """With size: the box's low corner. Default: zero."""
    file: File | None = None
    """A DXF, SVG, STEP, IGES, STL or 3MF file, relative to the problem file."""
    keep: BodyNames = ()
    """Bodies of the file that the part includes exactly, by name. * stands for any text."""
    avoid: BodyNames = ()
    """Bodies of the file that the part keeps clear of."""
    space: Annotated[str, Field(min_length=1, max_length=200)] | None = None
    """The body of the file that is the design space. Default: the box around the kept bodies."""
    margin: Annotated[Length, Field(ge=0)] | None = None
    """The box around the kept bodies is grown by this on each side."""
    clearance: Annotated[Length, Field(ge=0)] | None = None
    """The gap that is left around the avoided bodies."""
    file_units: Annotated[Literal["mm", "cm", "m", "in", "ft"], Word] | None = None
    """The unit of drawings and meshes. Default: what the file states, or else the problem's."""
    layer: str | tuple[str, ...] | None = None
    """The DXF layer to read, or a list. Default: all visible layers."""
    gap: Size | None = None
    """Ends of a DXF's curves that are this close are joined. Default: 0.025 mm, or 0.01% of its size."""
    outline: Annotated[int, Field(ge=1), Number] | None = None
    """Which of several separate outlines or bodies to use, counted from the largest."""
    keep_holes: Size | None = None
    """Keep a ring of this thickness around every hole."""
    thickness: Size | None = None
    """2D only: the thickness of the sheet, and the depth of the STL and STEP."""
    elements: Counts | None = None
    """Elements along each axis of the whole domain."""
    element_size: Size | None = None
    symmetry: Annotated[tuple[Axis, ...], Listed] = ()
    """The design is mirror-symmetric about the mid-planes normal to these axes."""
    mirror: Annotated[tuple[Face, ...], Listed] = ()
    """The problem describes the half on one side of these faces; the export is the whole part."""
    cyclic: Cyclic | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if not self.is_assembly:
            _one_of(self, "size", "file")
        elif not self.file:
            raise ValueError("keep, avoid and space name bodies of a file; give file")
        elif self.layer or self.outline:
            raise ValueError("keep, avoid and space choose the bodies; remove layer and outline")
        if self.origin and len(self.origin) != len(self.size or ()):
            raise ValueError("origin is the low corner of a box; give size, with as many numbers")
        if self.size and self.space:
            raise ValueError("give size or space, not both")
        if self.margin and (self.size or self.space or not self.keep):
            raise ValueError("margin grows the box around the kept bodies; give keep, and no size or space")
        if self.clearance and not self.avoid:
            raise ValueError("clearance is the gap to the avoided bodies; give avoid, or remove it")
        if self.elements and self.element_size:
            raise ValueError("give elements or element_size, not both")
        if self.size and (self.layer or self.outline):
            raise ValueError(
                "layer and outline choose from a file; remove them, or give file instead of size"
            )
        return self

    @property
    def is_assembly(self) -> bool:
        """Whether the file's bodies are used one by one, and not as their union."""
        return bool(self.keep or self.avoid or self.space)


@_table
class Material:
    """A linear elastic material. Keys given beside a name override the table's values."""

    name: str | None = None
    """`getcad materials` lists the names."""
    file: File | None = None
    """A table of your own in which to look the name up, relative to the problem file."""
    young_modulus: Strength | None = None
    poisson_ratio: PoissonRatio | None = None
    """Default 0.3."""
    density: Density | None = None
    """In kg/m³, or with a unit."""
    yield_strength: Strength | None = None
    tensile_strength: Strength | None = None
    fatigue_strength: Strength | None = None
    """The fully reversed amplitude that lasts fatigue_cycles, as the part is made and finished."""
    fatigue_cycles: Cycles | None = None
    """Default: a million."""
    expansion: Expansion | None = None
    """The thermal strain per kelvin."""
    layer_strength: Strength | None = None
    """In tension across the printed layers, which are normal to manufacturing.build_direction."""
    layer_shear_strength: Strength | None = None
    """In shear along the layers. Default: layer_strength / √3."""
    layer_modulus: Strength | None = None
    """Young's modulus across the layers. Default: young_modulus."""

    @model_validator(mode="after")
    def _has_stiffness(self) -> Self:
        if not (self.young_modulus or self.file or materials.find(self.name)):
            raise ValueError(materials.unknown(self.name))
        return self


@_table
class Bolt:
    """The bolt in each hole of a support."""

    size: Annotated[str, BeforeValidator(bolts.size_name)]
    """Such as "M8", "1/4" or "#10"."""
    grade: Annotated[str, BeforeValidator(bolts.grade_name, json_schema_input_type=str | float)] = "8.8"
    """Such as "10.9", "A2-70" or "SAE 5"."""
    head: Tool | None = None
    """In 3D, the side of the part on which the head lies."""
    washer: bool = False
    """Whether a standard washer lies under the head."""
    head_diameter: Size | None = None
    """The outer diameter of the face that bears on the part, if it is not the standard one."""
    tool_diameter: Annotated[Length, Field(ge=0)] | None = None
    """The room that is kept empty above the head. Default: that of a socket wrench. 0 keeps none."""
    preload: Force | None = None
    """The bolt's tension after tightening."""
    max_force: Force | None = None
    """A limit on the bolt's resultant force, such as the strength of an insert."""
    stiff: bool = False
    """Take the bolt as infinitely stiff, in bending too."""
    checked: bool = True
    """Whether the check `bolts` judges it, and the optimizer keeps to its resistance."""


@_table
class Support:
    where: Place
    fix: Annotated[tuple[Held, ...], Field(min_length=1), BeforeValidator(as_sides)] | None = None
    """The directions held, by name or as vectors. Default: all. Radial, axial and tangential are those of a
    round hole, and rx, ry and rz the rotations of a rigid joint.
    """
    joint: SupportJoint | None = None
    """How the part is attached. Default: the region itself is held."""
    bolt: Bolt | None = None
    displacement: Annotated[tuple[Length, ...], Vector] | None = None
    """A forced displacement, in the directions that are held."""
    cases: CaseNames | None = None
    """The load cases in which it holds. Default: all."""

    @model_validator(mode="after")
    def _fits_its_joint(self) -> Self:
        names = {name for name in self.fix or () if isinstance(name, str)}
        if (self.joint == "bolt") != bool(self.bolt):
            raise ValueError('joint = "bolt" goes with a table such as bolt = { size = "M8" }; give both')
        if self.fix and self.joint in ("bolt", "contact"):
            raise ValueError(f'joint = "{self.joint}" says itself what it holds; remove fix')
        if names & {"rx", "ry", "rz"} and self.joint != "rigid":
            raise ValueError('fix: rx, ry and rz are the rotations of a rigid body; add joint = "rigid"')
        if names & {"radial", "axial", "tangential"} and self.joint:
            raise ValueError("with a joint, fix holds the pin or the body; name axes or give vectors")
        return self


@_table
class Load:
    where: Place | None = None
    """For all but an acceleration, a spin and a change of temperature."""
    force: Annotated[tuple[Annotated[Real, quantity("force")], ...], Vector] | None = None
    """The total over the region."""
    pressure: Annotated[Real, quantity("stress")] | None = None
    """Pushes on the boundary within the region; a negative one pulls."""
    moment: (
        Annotated[
            tuple[Annotated[Real, quantity("moment")], ...],
            BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value]),
        ]
        | None
    ) = None
    """About the region's centre: one number in 2D, three in 3D."""
    acceleration: Annotated[tuple[Annotated[Real, quantity("acceleration")], ...], Vector] | None = None
    """The part and its masses weigh as they would under this gravity, such as [0, 0, "-5 g"]."""
    spin: Annotated[Positive, quantity("frequency")] | None = None
    """The part and its masses turn at this speed, such as "6000 rpm". A plain number is in Hz."""
    axis: Tool | None = None
    """With spin: the direction of its axis. Default: z."""
    center: Point | None = None
    """With spin: a point on its axis. Default: the middle of the domain."""
    temperature_change: Annotated[Real, quantity("temperature")] | None = None
    """The whole part gets this much warmer, in K. Its supports and joints keep their size."""
    joint: Joint | None = None
    """What brings the load into the part. Default: it is spread over the region."""
    at: Point | None = None
    """The force acts at this point, and reaches the region as a force and a moment."""
    bearing: bool = False
    """Apply the force as a pin does: as a cosine pressure on the half of a hole that it pushes."""
    case: CaseName = "main"
    """Loads with one name act together."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        _one_of(self, "force", "pressure", "moment", "acceleration", "spin", "temperature_change")
        is_thermal = self.temperature_change is not None
        if (self.acceleration or self.spin or is_thermal) and (self.where or self.joint):
            subject = "a temperature" if is_thermal else "a spin" if self.spin else "an acceleration"
            raise ValueError(f"{subject} acts on the whole part; remove {'where' if self.where else 'joint'}")
        if not (self.acceleration or self.spin or is_thermal or self.where):
            raise ValueError("where is missing; add it")
        if (self.axis or self.center) and not self.spin:
            raise ValueError("axis and center are those of a spin; give spin, or remove them")
        if self.pressure is not None and self.joint in ("pin", "ball"):
            raise ValueError(f"a {self.joint} passes on no pressure; give force, or remove joint")
        if self.at and not (self.force or self.moment):
            raise ValueError("at says where a force acts; give force, or remove at")
        scalar = self.pressure or self.spin or self.temperature_change or 0
        size = max(map(abs, self.force or self.moment or self.acceleration or [scalar]))
        if not size:
            raise ValueError("the load is zero; give it a size or remove it")
        if size < LEAST_NUMBER:
            raise ValueError(f"the load is under the limit of {LEAST_NUMBER:g}; check its units")
        if self.bearing and self.force is None:
            raise ValueError("bearing says how a force is spread; give force too")
        return self


@_table
class Mass:
    """Something that the part carries. It has weight and inertia, and no stiffness."""

    where: Place
    mass: Annotated[Positive, quantity("mass")]
    """In kg (lb if the units are inches), or with a unit."""
    at: Point | None = None
    """Its centre of gravity. Default: the region's centre."""
    joint: Joint | None = None
    """How it is attached. Default: its weight is spread over the region."""


@_table
class Void:
    """A region kept empty."""

    where: Place


@_table
class Solid:
    """A region kept solid. Voids cut it."""

    where: Place
    ring: Size | None = None
    """Keep a wall of this thickness around the hole that `where` matches or lies in."""
    depth: Size | None = None
    """Keep a pad of this depth under the surface that `where` names."""

    @model_validator(mode="after")
    def _has_volume(self) -> Self:
        if self.where.hole and not self.ring:
            raise ValueError("a hole needs ring, the thickness of the wall to keep; add it")
        if bool(self.where.surface) != bool(self.depth) or (self.depth and self.ring):
            raise ValueError("depth goes with a surface, and ring with a hole; give the one that fits")
        return self


@_table
class Spring:
    """A spring to the ground."""

    where: Place
    direction: Direction
    stiffness: Annotated[Positive, quantity("stiffness")]
    joint: Joint | None = None
    """How it is attached. Default: its stiffness is spread over the region."""


@_table
class OutputPort:
    """The motion that a mechanism maximizes."""

    where: Place
    direction: Direction


@_table
class Fatigue:
    """A load that goes back and forth between two cases."""

    between: Annotated[CaseNames, Field(max_length=2)]
    """Two load cases. With one, the load goes from rest to it."""
    cycles: Cycles | None = None
    """The life that is needed. Default: material.fatigue_cycles."""
    safety_factor: SafetyFactor = 1.0


@_table
class Limit:
    """Limits for some load cases, in place of those of [optimize]; or on the displacement of a region."""

    cases: CaseNames | None = None
    """Default: all."""
    where: Place | None = None
    """With max_displacement: the region that it is for. Default: every loaded point."""
    direction: Direction | None = None
    """With max_displacement: only the motion along this vector counts, either way."""
    max_stress: Strength | None = None
    safety_factor: SafetyFactor | None = None
    min_buckling: SafetyFactor | None = None
    max_displacement: Size | None = None

    @model_validator(mode="after")
    def _limits_something(self) -> Self:
        is_for_whole = self.max_stress or self.safety_factor or self.min_buckling
        if not (is_for_whole or self.max_displacement):
            raise ValueError(
                "limits nothing; give max_stress, safety_factor, min_buckling or max_displacement"
            )
        if self.max_stress and self.safety_factor:
            raise ValueError("give max_stress or safety_factor, not both")
        if is_for_whole and (self.where or self.direction):
            raise ValueError(
                "where and direction go with max_displacement alone; give the other limits a [[limit]] of "
                "their own"
            )
        return self


@_table
class Analysis:
    inertia_relief: bool = False
    """The part is a free body: as far as no support holds it, its inertia balances the loads."""


@_table
class Optimize:
    objective: Annotated[Literal["compliance", "mechanism", "volume", "frequency"], Word] = "compliance"
    volume_fraction: Annotated[float, Field(gt=0, lt=1), Share] | None = None
    """The share of the domain that the part may fill, kept solids included."""
    max_iterations: Annotated[int, Field(ge=1, le=ITERATIONS), Number, WrapValidator(as_given)] = Unstated(
        200
    )
    """Default: 200, or more if a limit needs it."""
    max_stress: Strength | None = None
    """A limit on the von Mises stress in every load case."""
    safety_factor: SafetyFactor | None = None
    """Instead of max_stress: the limit is the material's yield strength divided by this."""
    max_displacement: Size | None = None
    """A limit on the motion of every loaded point, in every load case."""
    min_buckling: SafetyFactor | None = None
    """The least linear buckling factor, in every load case. For the lightest part, by default the safety
    factor.
    """
    min_frequency: Annotated[Positive, quantity("frequency")] | None = None
    """The least natural frequency, in Hz or with a unit."""
    case_weights: dict[CaseName, Annotated[Real, Field(ge=0)]] = field(default_factory=dict)
    """The weight of each load case in the objective, by name. Default 1."""
    fairness: Annotated[float, Field(ge=0, le=100), Number] = 1.0
    """How much bumps, ridges and knife edges cost. 0 turns that off."""
    scheme: Annotated[Literal["default", "paper"], Word] = "default"
    straighten: bool | None = None
    """Redraw a flat part with lines and arcs. Default: only if it has no limits, for at most 1%."""

    @model_validator(mode="after")
    def _one_stress_limit(self) -> Self:
        if self.max_stress and self.safety_factor:
            raise ValueError("give max_stress or safety_factor, not both")
        return self

    @property
    def limits(self) -> dict[str, float]:
        """The keys that limit how the part responds, as far as they are given."""
        keys = {key.name: getattr(self, key.name) for key in fields(self)}
        named = (name for name in keys if name.startswith(("max_", "min_", "safety_")))
        return {name: keys[name] for name in named if keys[name] and name != "max_iterations"}

    @property
    def fairing(self) -> float:
        """`fairness`, which the paper's scheme does not have."""
        return self.fairness * (self.scheme != "paper")

    @property
    def limits_modes(self) -> bool:
        return bool(self.min_buckling or self.min_frequency)

    @property
    def minds_vibration(self) -> bool:
        return self.objective == "frequency" or self.min_frequency is not None


@_table
class Gaussians:
    layout: Counts | None = None
    """Cells along each axis of the whole domain, each with 2 crossed Gaussians (4 in 3D)."""
    threshold: Annotated[float, Field(gt=0, lt=1), Number] = 0.5
    """The part is where the sum of the Gaussians exceeds this."""
    epsilon: Annotated[float, Field(gt=0, lt=1), Number] = 0.02
    """The half-width, in field value, of the band between void and solid."""
    adaptive: bool | None = None
    """Grow, split and prune Gaussians during the run."""
    seed: Annotated[int, Field(ge=0), Number] = 0
    """0 starts from the regular layout; any other value from a repeatable, disturbed one."""
    start: File | None = None
    """Begin from this design.json, or from the part in this CAD file. It is relative to the problem file."""


@_table
class Manufacturing:
    min_member: Size | None = None
    """The narrowest material."""
    min_hole: Size | None = None
    """The narrowest gap or hole."""
    extrude: Axis | None = None
    """3D only: keep the cross-section constant along this axis."""
    build_direction: BuildDirection = "+z"
    """Up, on the printer, or "best" to choose by trial runs. In 2D with overhang_angle, z stands for y."""
    overhang_angle: Annotated[float, Field(ge=15, le=75), quantity("angle")] | None = None
    """Every face that looks down rises at least this steeply from the plate, in degrees, or lies on it."""
    no_cavities: bool = False
    """Every void is open to the outside, by at least min_hole if that is given."""
    draw: Side | None = None
    """An axis, as in "z", for a two-part mould; or "+z" for one part, with the flat back on z_min."""
    draft_angle: Annotated[float, Field(ge=0, le=30), quantity("angle")] | None = None
    """With draw: the least angle between the free surface and that direction, in degrees."""
    mill: Annotated[tuple[Tool, ...], Field(max_length=26), BeforeValidator(as_sides)] | None = None
    """3-axis milling: the sides from which the tool comes, by name or as vectors."""
    pockets: Annotated[tuple[Side, ...], Field(min_length=1, max_length=2), Listed] | None = None
    """2.5-axis milling, with flat floors and upright walls: the side that the tool comes from, or two
    opposite ones."""
    pocket_levels: Annotated[int, Field(ge=1, le=6), Number] | None = None
    """With pockets: the most distinct depths from each side. A cut right through is none. Default: 1 for a
    plate, else 2."""
    min_floor: Size | None = None
    """With pockets: the thinnest floor. Default: a quarter of the tool's diameter, or of a thinner part."""
    tool_diameter: Size | None = None
    """Of the ball-end cutter with mill, and of the flat end mill with pockets."""

    @property
    def processes(self) -> list[str]:
        """The keys that ask for one."""
        keys = "overhang_angle", "no_cavities", "draw", "mill", "pockets"
        return [key for key in keys if getattr(self, key)]


@_table
class Export:
    formats: Annotated[tuple[Format, ...], Field(min_length=1), Listed] | None = None
    tolerance: Size | None = None
    """The largest distance from the true boundary. Default: 1e-4 of the diagonal in 2D, 1e-3 in 3D."""
    resolution: Annotated[int, Field(ge=8), Number] | None = None
    """Samples along the longest side."""
    dxf_curves: Annotated[Literal["spline", "bezier", "polyline"], Word] = "spline"
    on_plate: bool = False
    """The 3MF stands on the plate, with manufacturing.build_direction up."""
    teardrops: bool = False
    """Also write an STL whose overhanging bores are teardrops, to be drilled out after printing."""


@_table
class Validate:
    elements: Counts | None = None
    """A finer start for the re-analysis: its first mesh gets at least one element for every 20 of this grid.
    Loads are placed at its spacing. Default: five times as fine as the optimization's in 2D, twice in 3D.
    """
    averaging_length: Size | None = None
    """The radius over which stress is averaged at point loads, point supports and the ends of clamps.

    Where the part is thin, it is cut down to a share of the thickness.
    """
    held_flat: bool = False
    """2D only: something keeps the sheet in its plane, so it cannot buckle or vibrate out of it."""


@_table
class Problem:
    """A design space, its supports and loads, and what to make of it.

    The fields are the keys of the problem file. A table may be given as a dict.
    """

    name: Annotated[str, Field(min_length=1, max_length=200)] = "part"
    units: System = "mm"
    """mm: N and MPa. m: N and Pa. in: lbf and psi."""
    domain: Annotated[Domain, BeforeValidator(as_table)]
    material: Material
    region: dict[CaseName, Annotated[Where, BeforeValidator(as_table)]] = field(default_factory=dict)
    """Places by name, for `where = "NAME"`."""
    support: Annotated[tuple[Support, ...], Listed] = ()
    load: Annotated[tuple[Load, ...], Listed] = ()
    mass: Annotated[tuple[Mass, ...], Listed] = ()
    solid: Annotated[tuple[Solid, ...], Listed] = ()
    void: Annotated[tuple[Void, ...], Listed] = ()
    spring: Annotated[tuple[Spring, ...], Listed] = ()
    output_port: OutputPort | None = None
    fatigue: Annotated[tuple[Fatigue, ...], Listed] = ()
    limit: Annotated[tuple[Limit, ...], Listed] = ()
    analysis: Analysis = field(default_factory=Analysis)
    optimize: Optimize = field(default_factory=Optimize)
    gaussians: Gaussians = field(default_factory=Gaussians)
    manufacturing: Manufacturing = field(default_factory=Manufacturing)
    export: Export = field(default_factory=Export)
    validate: Validate = field(default_factory=Validate)

    @property
    def cases(self) -> list[str]:
        """The names of the load cases: those of the loads, and then those that only force a displacement."""
        forced = [support for support in self.support if any(support.displacement or ())]
        names = [load.case for load in self.load] + [name for entry in forced for name in entry.cases or ()]
        is_preloaded = any(support.bolt and support.bolt.preload for support in self.support)
        return list(dict.fromkeys(names)) or ["main"] * bool(forced or is_preloaded)

    @model_validator(mode="wrap")
    @classmethod
    def _in_its_units(cls, data: Any, build: Callable[[Any], Self]) -> Self:
        keys = data if isinstance(data, dict) else getattr(data, "kwargs", None) or {}
        token = units.current_system.set(
            units.SYSTEMS.get(str(as_word(keys.get("units"))), units.SYSTEMS["mm"])
        )
        named = _regions.set(keys.get("region"))
        try:
            return build(data)
        finally:
            units.current_system.reset(token)
            _regions.reset(named)
