"""Refusing a volume fraction that even the thinnest lattice would exceed."""

import numpy as np

from ..cells.continuum import Continuum
from ..design.tiling.layout import Layout
from ..design.tiling.volume import BuiltVolume
from ..errors import NoRoomError, all_of
from ..translation import tr

_GLANCE = 20_000  # samples, which give a volume to a few percent


def require_enough_volume(layout: Layout, walls: float = 0.0) -> None:
    """`walls` is a share of the part that will stay solid, though the layout has lattice there."""
    goal = layout.problem.goal
    if goal.allow_void or isinstance(layout.library, Continuum):
        return
    ones, space = np.ones(len(layout.joints)), layout.grid.space
    lightest = layout.radius_range[0] * ones, layout.n_range[0] * ones
    allowed = (goal.volume_fraction - walls) / (1 - walls)
    if BuiltVolume(layout, *lightest, _GLANCE).fraction(*lightest) < 0.9 * allowed:
        return
    least = walls + (1 - walls) * BuiltVolume(layout, *lightest).fraction(*lightest)
    if least > goal.volume_fraction:
        causes = [tr("its thinnest {kind} lattice", kind=layout.kind.name)]
        if (thinnest := layout.radius_range[0]) > layout.library.radius_range[0]:
            causes.append(tr("struts of {size:.4g mm}", size=2 * space.cell_size * thinnest))
        if solid := walls + space.solid_volume / space.volume:
            causes.append(tr("the {share:.1%} that stays solid", share=solid))
        raise NoRoomError.saying(
            "A volume fraction of {given:g} is below the least that the part can have with "
            "{causes}. Use at least {least:g}.",
            given=goal.volume_fraction,
            causes=all_of(causes),
            least=np.ceil(least * 1e3) / 1e3,
        )
