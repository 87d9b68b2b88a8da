"""A result, built into its part."""

from ..geometry.solid.trimming import Trimmed, require_buildable, trim
from ..mechanics.lattice import Lattice
from ..optimization.result import Result
from ..progress import Progress
from ..runtime.processes import worker_count
from .setup import Setup

_VOLUME_AGREEMENT = 0.02


def lattice_of(setup: Setup, result: Result) -> Lattice:
    size = setup.frame.cell_size
    return Lattice(
        setup.library.kind, result.joints, result.joint_radius / size, result.joint_fillet / size
    )


def trimmed_lattice(setup: Setup, result: Result, progress: Progress) -> Trimmed:
    require_buildable(setup.cell_count, setup.frame.cell_size)
    progress(0.0, "Preparing the part")
    return trim(lattice_of(setup, result), setup.interior.regions, worker_count(), progress)


def fill_warnings(trimmed: Trimmed, result: Result) -> list[str]:
    said = []
    if trimmed.fragments:
        lost = sum(volume for volume, _ in trimmed.fragments)
        said.append(
            f"Loose fragments left out: {len(trimmed.fragments)}, {lost / trimmed.volume:.2%} "
            f"of the volume. The largest was near {trimmed.fragments[0][1]}."
        )
    if abs(error := trimmed.volume / result.volume - 1) > _VOLUME_AGREEMENT:
        said.append(
            f"The solid's volume differs from the result's by {error:+.1%}. Use smaller cells."
        )
    return said
