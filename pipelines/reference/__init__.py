"""An independent judge of an exported STEP: quadratic gmsh meshes, solved by CalculiX.

It takes the problem from getcad, and none of its analysis. All figures are in the problem's units.
"""

from pipelines.reference.conditions import DetachedError
from pipelines.reference.modal import Modes, modes
from pipelines.reference.static import Case, Reaction, statics

__all__ = ["Case", "DetachedError", "Modes", "Reaction", "modes", "statics"]
