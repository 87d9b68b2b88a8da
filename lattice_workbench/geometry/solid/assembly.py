"""A trimmed lattice as one OpenCascade solid, in which equal joints are instances of one B-rep."""

from collections import Counter
from collections.abc import Hashable

import numpy as np
import Part

from ...progress import Progress, reported, stage
from ...translation import tr
from .blocks import End
from .brep.editing import Substitution, closed_shells
from .brep.topology import Coedge, Placed, Shift
from .brep.writer import shape_from_text, solid_text
from .joint import Joint, build_joint
from .strut import Ring, cone_face
from .trimming import Trimmed

_COPIES = 96
"""Per template. OpenCascade searches linearly through a ring's pcurves, one for each cone at it."""


def assemble(trimmed: Trimmed, progress: Progress) -> Part.Shape:
    """The solid. The faces of `trimmed` are edited to share its edges, so it serves only once."""
    lattice, size, count = trimmed.lattice, trimmed.size, len(trimmed.lattice.joints)
    faces, half = [], len(lattice.kind.directions) // 2
    templates: dict[Hashable, Joint] = {}
    copies: Counter[Hashable] = Counter()
    cores: dict[int, tuple[Joint, Shift]] = {}
    joints = np.flatnonzero(trimmed.whole[:count]).tolist()
    for joint in reported(joints, stage(progress, 0, 0.1), tr("Building the joints")):
        end = End.of(lattice, size, joint)
        shape = end.joint_type, end.radius, end.fillet
        key = shape, copies[shape] // _COPIES
        copies[shape] += 1
        if key not in templates:
            templates[key] = build_joint(
                end.joint_type, np.zeros(3), end.radius, end.fillet, end.length
            )
        cores[joint] = template, shift = templates[key], Shift(end.centre)
        faces += [Placed(face, shift) for face in template.faces]

    def ring(joint: int, arm: int) -> Ring:
        if joint not in cores:
            return trimmed.open_rings[joint, arm]
        template, shift = cores[joint]
        return template.rings[arm].shifted(shift)

    struts = lattice.struts[trimmed.whole[count:]].tolist()
    for start, stop, arm in reported(struts, stage(progress, 0.1, 0.2), tr("Building the struts")):
        faces.append(Placed(cone_face(ring(start, arm), ring(stop, arm + half))))

    shared = Substitution()
    for port, cut in trimmed.open_rings.items():
        if port[0] in cores:
            own = ring(*port)
            for old, new in zip(cut.arcs, own.arcs, strict=True):
                shared.edges[old] = [Coedge(new, True, None, own.shift)]
                shared.merge_vertex(old.start, new.start, own.shift)
    cut_faces = trimmed.faces + [face for piece, *_ in trimmed.separate for face in piece.outside]
    shared.apply(reported(cut_faces, stage(progress, 0.2, 0.25), tr("Joining the cut pieces")))

    shells = closed_shells([*map(Placed, cut_faces), *faces], stage(progress, 0.25, 0.4))
    text = solid_text(shells, stage(progress, 0.4, 0.8))
    progress(0.8, tr("Loading the solid"))
    return shape_from_text(text)
