"""The design: the one immutable value that optimizers make, and that builders and models take."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Floats
from ..spatial.frame import Frame
from .lattice import Lattice, freeze


@dataclass(frozen=True, eq=False)
class SolidRegions:
    """How a design's solid differs from the skin, pads and kept bodies that its study asks for."""

    levels: Floats = field(default_factory=lambda: np.zeros((0, 4)))
    """Corners of cells, each with a level. The part is solid where their level set is over 0."""
    empty: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    """The corners of the cells that have neither struts nor solid."""
    pad_thinning: float = 0.0
    """The mm by which the pads are thinner, to leave room for the lattice."""

    def __post_init__(self) -> None:
        freeze(self)

    def __eq__(self, other: object) -> bool:
        pairs = zip(vars(self).values(), vars(other).values(), strict=False)
        return isinstance(other, SolidRegions) and all(np.array_equal(*pair) for pair in pairs)

    @property
    def is_plain(self) -> bool:
        """Whether no cell is filled or left out."""
        return not (len(self.levels) or len(self.empty))

    def plain(self) -> "SolidRegions":
        return SolidRegions(pad_thinning=self.pad_thinning)


@dataclass(frozen=True, eq=False)
class Design:
    """A lattice and its solid regions. Lengths are in the cells of its `frame`."""

    frame: Frame
    lattice: Lattice
    regions: SolidRegions

    def without_fillets(self) -> "Design":
        return replace(self, lattice=replace(self.lattice, fillet=0 * self.lattice.fillet))
