"""A study as the plain data that is optimized and built."""

import zlib
from dataclasses import astuple
from functools import cached_property

import FreeCAD
import numpy as np
import Part

from ..analysis.load_case import Load, LoadCase, Region, Support
from ..analysis.space import Space
from ..arrays import Floats
from ..errors import InputError, Problems, require_few_cells
from ..geometry.solid.drains import drilled
from ..geometry.solid.layers import hollowed, peeled, rod, without
from ..geometry.solid.regions import DEFLECTION, Regions, closed_body, triangles_in_cells
from ..mechanics.material import Material
from ..optimization.problem import Problem
from ..spatial.body import Body
from ..spatial.frame import Frame
from ..spatial.sampling import surface_samples
from .fem.reader import Analysis, Condition, read_analysis
from .shapes import (
    DocumentObject,
    extent,
    global_placement,
    global_shape,
    measures,
    moved,
    part_solid,
    referenced_shapes,
)
from .study import Study, check_settings, goal_of, library_of, read_settings

MOST_CELLS = 300_000
_SAME = 1e-4  # of the cell size


class Setup:
    """Creating it checks all that is quick to check. Its shapes are along the grid's axes."""

    def __init__(self, study: DocumentObject, loaded: bool = True) -> None:
        """Unless `loaded`, the study's analyses are left out."""
        Study.require(study)
        self.study, self.settings = study, read_settings(study)
        self.analyses: list[Analysis] = []
        with Problems() as problems:
            with problems.collected():
                check_settings(self.settings)
            with problems.collected():
                solid = part_solid(study.Part)
            for analysis in study.Analyses if loaded else []:
                with problems.collected():
                    self.analyses.append(read_analysis(analysis))
        self.library = library_of(self.settings)
        self.material = self._material()
        self.placement = self._grid_placement(solid)
        self.frame = Frame(
            self.settings["cell_size"], np.reshape(self.placement.toMatrix().A, (4, 4))
        )
        self.part = self.on_grid(solid)
        size = self.frame.cell_size
        self.cell_count = solid.Volume / size**3 + solid.Area / size**2 / 4
        """An estimate."""
        require_few_cells(self.cell_count, size, MOST_CELLS, "analysed")

    def on_grid(self, shape: Part.Shape) -> Part.Shape:
        return moved(shape, self.placement.inverse())

    def _material(self) -> Material:
        materials = {material for analysis in self.analyses for material in analysis.materials}
        if len(materials) > 1:
            raise InputError("The study has materials that differ. A lattice is made of one.")
        if materials:
            return materials.pop()
        own = self.library.samples.material
        return Material(own.youngs_modulus, own.poisson_ratio, own.yield_strength)

    def _grid_placement(self, solid: Part.Shape) -> FreeCAD.Placement:
        placement, size = (
            global_placement(self.study.Part) * self.study.GridPlacement,
            self.settings["cell_size"],
        )
        low, high = extent(moved(solid, placement.inverse()))
        lengths = high - low
        if lengths.max() < size * (1 - _SAME):
            raise InputError(
                f"{self.study.Part.Label!r} is {lengths.max():.3g} mm long, which is less than one "
                f"cell of {size:g} mm. Use smaller cells, or check the part's units."
            )
        if not self.study.CentreGrid:
            return placement
        corner = np.round((low + high) / 2, 6) - size * np.ceil(lengths / size - _SAME) / 2
        return placement * FreeCAD.Placement(FreeCAD.Vector(*corner), FreeCAD.Rotation())

    def fingerprint(self) -> list[float]:
        """Numbers that change whenever the result would."""
        study, plain = (
            self.study,
            {k: v for k, v in self.settings.items() if isinstance(v, str | float | int)},
        )
        numbers = [
            zlib.crc32(v.encode()) % 10**5 if isinstance(v, str) else v for v in plain.values()
        ]
        numbers += (global_placement(study.Part) * study.GridPlacement).toMatrix().A
        numbers += [value or 0 for value in astuple(self.material)]
        shapes = list(map(global_shape, [study.Part, *study.KeepSolid]))
        shapes += referenced_shapes(study, study.SkinFaces)
        for analysis in self.analyses:
            numbers += analysis.gravity.tolist()
            for condition in analysis.conditions:
                numbers += [
                    *condition.force,
                    condition.pressure,
                    *condition.distances,
                    *condition.distances.values(),
                ]
                shapes += condition.shapes
        return [float(number) for number in numbers] + [
            m for shape in shapes for m in measures(shape)
        ]

    @cached_property
    def body(self) -> Body:
        return closed_body(
            self.part, triangles_in_cells(self.part, self.frame), self.frame.cell_size
        )

    @cached_property
    def places(self) -> dict[Condition, list[Part.Shape]]:
        """Where on the part each load and support acts."""
        conditions, found = [c for analysis in self.analyses for c in analysis.conditions], {}
        with Problems() as problems:
            for condition in conditions:
                with problems.collected():
                    found[condition] = self._on_part(condition.name, condition.shapes)
        return found

    def _on_part(self, name: str, shapes: list[Part.Shape]) -> list[Part.Shape]:
        """What is left of shapes that may be an earlier feature's, with faces turned outward."""
        size, found = self.frame.cell_size, []
        for shape in map(self.on_grid, shapes):
            if shape.ShapeType == "Vertex":
                left = [shape] if self.part.isInside(shape.Point, _SAME * size, True) else []
            else:
                kind = "Faces" if shape.Faces else "Edges"
                own = [s for s in getattr(self.part, kind) if _alike(s, shape, _SAME * size)]
                left = own or getattr(shape.common([self.part], _SAME * size), kind)
            if not left:
                raise InputError(
                    f"{name!r} acts on something that is not on {self.study.Part.Label!r}. "
                    "Select the part's own faces, edges or vertices for it."
                )
            found += [self._facing_out(s) if s.ShapeType == "Face" else s for s in left]
        return found

    def _facing_out(self, face: Part.Face) -> Part.Face:
        points, normals = surface_samples(triangles_in_cells(face, self.frame)[0], 25)
        before, behind = (
            self.body.contains(points + side * 4 * DEFLECTION * normals).sum() for side in (1, -1)
        )
        return face.reversed().Faces[0] if before > behind else face

    @cached_property
    def regions(self) -> Regions:
        settings, frame, cavity = self.settings, self.frame, self.part
        skin, pad = settings["skin_thickness"], settings["pad_thickness"]
        if skin and self.study.SkinFaces:
            faces = [
                f
                for shape in referenced_shapes(self.study, self.study.SkinFaces)
                for f in shape.Faces
            ]
            cavity = peeled(cavity, self._on_part("The skin", faces), skin, frame)
        elif skin:
            cavity = hollowed(cavity, skin, frame)
        acted_on = [shape for shapes in self.places.values() for shape in shapes]
        faces = [shape for shape in acted_on if shape.ShapeType == "Face"]
        if pad > (0 if self.study.SkinFaces else skin):
            distinct = [
                s
                for k, s in enumerate(acted_on)
                if not any(_alike(s, o, 1e-6) for o in acted_on[:k])
            ]
            if faces:
                cavity = peeled(cavity, [s for s in distinct if s.ShapeType == "Face"], pad, frame)
            for shape in distinct:
                if shape.ShapeType != "Face":
                    tool = rod(shape, pad) if shape.Edges else Part.makeSphere(pad, shape.Point)
                    cavity = without(cavity, [tool], frame)
        for obj in self.study.KeepSolid:
            solids = [] if (shape := global_shape(obj)).isNull() else self.on_grid(shape).Solids
            if not any(solid.common(self.part).Solids for solid in solids):
                raise InputError(
                    f"{obj.Label!r}, which is to stay solid, is not a solid that overlaps the part."
                )
            for solid in solids:
                cavity = without(cavity, [solid], frame)
        if cavity is self.part:
            if settings["drain_holes"]:
                raise InputError("Drain holes need a skin to go through.")
            return Regions(frame, cavity)
        if settings["drain_holes"] and cavity.Solids:
            diameter = settings["drain_diameter"] or frame.cell_size / 2
            cavity = drilled(
                self.part,
                cavity,
                faces,
                settings["drain_holes"],
                diameter,
                skin,
                self.library.kind,
                frame,
            )
        return Regions.divided(frame, self.part, cavity)

    def notes(self) -> list[str]:
        """What is doubtful, and can be told without an analysis."""
        notes = [note for analysis in self.analyses for note in analysis.notes]
        if self.analyses:
            notes += self.library.doubts(self.material)
        loaded = [c.name for c, at in self.places.items() if not c.distances and at[0].Faces]
        if loaded and not self.regions.solid:
            notes.append(
                f"{loaded[0]!r} acts on the bare ends of struts, which bend more than is "
                "predicted. Give it a pad or a skin to act on."
            )
        if self.regions.is_sealed:
            notes.append(
                "The skin is closed, so powder or resin will be trapped. Ask for drain holes."
            )
        return notes

    def problem(self) -> Problem:
        cases = [self._case(analysis) for analysis in self.analyses]
        regions = self.regions
        interface = [
            np.zeros((0, 3, 3)),
            *(regions.cavity_triangles[face] for face in regions.interface),
        ]
        space = Space(self.frame, regions.cavity_body, regions.solid_body, np.vstack(interface))
        return Problem(space, self.library, self.material, cases, goal_of(self.settings))

    def _case(self, analysis: Analysis) -> LoadCase:
        supports, loads, back = [], [], self.frame.turned_back
        for condition in analysis.conditions:
            regions = [self._region(shape) for shape in self.places[condition]]
            if condition.distances:
                axes, distances = (
                    back(np.eye(3)[list(condition.distances)]),
                    np.array([*condition.distances.values()]),
                )
                supports.append(
                    Support(
                        condition.name, regions, np.where(abs(axes) < 1e-12, 0, axes), distances
                    )
                )
            else:
                loads.append(
                    Load(
                        condition.name,
                        np.vstack(regions),
                        back(condition.force),
                        condition.pressure,
                    )
                )
        return LoadCase(analysis.name, supports, loads, back(analysis.gravity))

    def _region(self, shape: Part.Shape) -> Region:
        size = self.frame.cell_size
        if shape.ShapeType == "Face":
            return triangles_in_cells(shape, self.frame)[0]
        if shape.ShapeType == "Vertex":
            return np.array([[tuple(shape.Point)]]) / size
        points: Floats = np.array(shape.discretize(Deflection=DEFLECTION * size)) / size
        return np.stack([points[:-1], points[1:]], axis=1)


def _alike(a: Part.Shape, b: Part.Shape, near: float) -> bool:
    """Whether two faces, edges or vertices are the same, to judge by their sizes and centres."""
    if a.ShapeType != b.ShapeType or a.ShapeType == "Vertex":
        return a.ShapeType == b.ShapeType and a.Point.isEqual(b.Point, near)
    sizes = abs(a.Length - b.Length) < near and abs(a.Area - b.Area) <= near * a.Length
    return (
        sizes
        and np.allclose(measures(a), measures(b), 1e-9, near)
        and a.CenterOfMass.isEqual(b.CenterOfMass, near)
    )
