"""The defects that a mesh may have and the repairs made to it, as translatable sentences."""

from collections import Counter

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..translation import tr, translatable
from .frame import Frame

NO_SIZE = translatable("{name!r} has only triangles of no size near {place}.")
ONE_SIDED = translatable("{name!r} has no inside and outside near {place}.")
OPEN = translatable("{name!r} is open along {count} edges, one of them near {place}.")
FLAT = translatable("{name!r} has a surface that encloses nothing near {place}.")
CROSSING = translatable("{name!r} crosses itself near {place}, and is inside out there.")
HALF_IN = translatable("{name!r} has a shell near {place} that is neither a void nor a body.")

TURNED = translatable("triangles that faced inward, turned: {count}")
DOUBLED = translatable("doubled triangles, removed: {count}")
SEAMS = translatable("points along open seams, merged: {count}")
JUNCTIONS = translatable("T-junctions, joined: {count}")
FINS = translatable("fins of no thickness, removed: {count}")
HOLES = translatable("small holes, closed: {count}")
PINCHES = translatable("edges with more than two triangles, parted: {count}")
UNITED = translatable("shells that overlap or touch, united: {count}")
UNTANGLED = translatable("shells that ran through themselves, united: {count}")
GRAZING = translatable("shells that only graze themselves, left so: {count}")
SPECKS = translatable("specks, removed: {count}")

Repairs = Counter[str]  # how often each of the repairs above was made


class Flaw(Exception):
    """A defect that makes a mesh's inside ambiguous. Its `sentence` takes name, place and count."""

    def __init__(self, sentence: str, place: Floats, count: int = 0) -> None:
        super().__init__(sentence)
        self.sentence, self.place, self.count = sentence, place, count

    def refusal(self, name: str, matrix: Floats | None = None) -> InputError:
        """The error for a mesh of that `name`, which `matrix` maps to the document's axes."""
        place = Frame(1.0, np.eye(4) if matrix is None else matrix).name_place(self.place)
        fault = tr(self.sentence, name=name, place=place, count=self.count)
        advice = tr("So its inside is in doubt. Export it again, or mend that place.")
        return InputError(f"{fault} {advice}")
