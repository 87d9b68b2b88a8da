"""Reading a study's document object as plain data."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from ..errors import InputError, Problems
from ..geometry.solid.shapes import matrix_of
from ..study.definition import Analysis, Definition
from ..study.mesh_workpiece import MeshWorkpiece
from ..study.plausibility import require_plausible_mesh
from ..study.setup import Setup
from ..study.workpiece import Named, Workpiece
from ..translation import tr
from .calls import read_once
from .fem.reader import read_analysis
from .shapes import (
    DocumentObject,
    global_placement,
    global_shape,
    is_mesh,
    named_shapes,
    workpiece_of,
)
from .study import Study, checked_settings, read_settings


def definition_of(study: DocumentObject, loaded: bool = True, checked: bool = True) -> Definition:
    """The study as plain data. All that is wrong with it is refused at once.

    Unless `loaded`, the analyses are left out. Unless `checked`, the part is taken on trust.
    """
    Study.require(study)
    with Problems() as problems:
        if checked:
            with problems.collected():
                _workpiece(study).check()
        with problems.collected():
            definition = _read(study, loaded, not problems.messages)
    return definition


@read_once()
def _workpiece(study: DocumentObject) -> Workpiece:
    return workpiece_of(study.Part)


@read_once()
def _read(study: DocumentObject, loaded: bool, is_sound: bool) -> Definition:
    analyses, usable = [], None
    with Problems() as problems:
        with problems.collected():
            settings = checked_settings(read_settings(study))
        with problems.collected():
            workpiece = _workpiece(study)
            usable = workpiece if is_sound else None
        for analysis in study.Analyses if loaded else []:
            with problems.collected():
                analyses.append(read_analysis(analysis, usable, max(study.YieldStrength, 0)))
        with problems.collected():
            if study.SkinFaces and study.Part and is_mesh(study.Part):
                raise InputError.saying(
                    "{part!r} is a mesh, which has no faces to name for the skin. Skin all of "
                    "it, or keep bodies solid where you want a wall.",
                    part=study.Part.Label,
                )
            skin_faces = named_shapes(study, study.SkinFaces)
    grid = matrix_of(global_placement(study.Part) * study.GridPlacement)
    bodies = [Named(obj.Label, global_shape(obj)) for obj in study.KeepSolid]
    definition = Definition(
        _held(workpiece, analyses), settings, grid, analyses, skin_faces, bodies
    )
    return definition.judged_by(settings.goal.strength)


def _held(workpiece: Workpiece, analyses: Sequence[Analysis]) -> Workpiece:
    if not isinstance(workpiece, MeshWorkpiece):
        return workpiece
    conditions = (each for analysis in analyses for each in analysis.conditions)
    return replace(workpiece, markers=[(c.is_support, c.marker) for c in conditions if c.marker])


def workpiece_under(
    part: DocumentObject, analyses: Sequence[DocumentObject], strength: float = 0.0
) -> Workpiece:
    """The body that those hold and load; or all of the part, if they do not tell as yet.

    It is for choosing a cell size, which a mesh in the wrong unit would make absurd.
    A yield `strength` overrides their materials'.
    """
    (whole := workpiece_of(part)).check()
    if not isinstance(whole, MeshWorkpiece):
        return whole
    if whole.remarks is None:
        cure = tr("Read its file with Import Part or lw.import_part, and give its unit.")
        require_plausible_mesh(whole.name, whole.surface, cure)
    if len(whole.mended.bodies) > 1:
        with suppress(InputError):
            part.Document.recompute()
            own = _held(whole, [read_analysis(each, whole, strength) for each in analyses])
            _ = own.volume
            return own
    return whole


def setup_of(study: DocumentObject) -> Setup:
    Study.require(study)
    study.Document.recompute()
    return Setup.of(definition_of(study))
