"""The uniaxial, shear and hydrostatic tests of a cell in CalculiX, elastic or past yield."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
from scipy.interpolate import PchipInterpolator

from ..arrays import Floats
from ..errors import SolverError
from ..fe import calculix
from ..problem.material import Material
from ..problem.stress import von_mises
from ..translation import tr, translatable
from .models import CellModel

_AXIAL = np.diag([0.0, 0, 1])
_LATERAL = np.diag([1.0, 1, 0])
_SHEAR = np.array([[0, 0.5, 0], [0.5, 0, 0], [0, 0, 0]])


@dataclass(frozen=True, eq=False)
class Experiment:
    """Strain modes (k, 3, 3) and their prescribed amplitudes. A mode with None is stress-free."""

    name: str
    modes: Floats
    amplitudes: tuple[float | None, ...]


UNIAXIAL = Experiment(translatable("uniaxial"), np.array([_AXIAL, _LATERAL]), (1, None))
SHEAR = Experiment(translatable("shear"), np.array([_SHEAR]), (1,))
HYDROSTATIC = Experiment(translatable("hydrostatic"), np.array([np.eye(3) / 3]), (1,))
STRENGTH_TESTS = UNIAXIAL, SHEAR, HYDROSTATIC
STIFFNESS = Experiment(translatable("stiffness"), np.array([_AXIAL, _LATERAL, _SHEAR]), (1, 0, 1))
"""All of C11, 2 C12 and C44 in one solve, since cubic symmetry uncouples stretch and shear."""

_ELASTIC_STRAIN = 1e-3
_STEPS = np.concatenate([[1 / 60, 1 / 20], 1.6 ** np.arange(-5, 14)])
"""The plastic strains, over the yield offset, that load steps aim at. A run stops past 1."""


@dataclass(frozen=True)
class Rig:
    """Runs experiments on models of one material, with its decks in `folder`."""

    material: Material
    folder: Path
    tick: Callable[[], None]

    def moduli(self, model: CellModel, experiment: Experiment) -> Floats:
        """The macroscopic stress (k,) on each mode per unit of the test's strain, in MPa."""
        return self._elastic(model, experiment, [])[0]

    def yield_stress(self, model: CellModel, experiment: Experiment, offset: float) -> float:
        """The offset yield stress in MPa: that at which the plastic strain reaches `offset`."""
        (modulus, *_), elastic = self._elastic(model, experiment, ["*EL PRINT,ELSET=EALL", "S"])
        mises = von_mises(calculix.printed(elastic, "stresses")[-1][:, 2:8]) / _ELASTIC_STRAIN
        strains = self._strains_to_reach(offset * _STEPS, model, mises, modulus)
        deck = self.folder / f"{experiment.name}_yield.inp"

        @lru_cache(maxsize=1)
        def permanent(printed_bytes: int) -> tuple[Floats, Floats]:
            strains, stresses = _curve(deck, model, experiment)
            return strains - stresses[:, 0] / modulus, stresses[:, 0]

        def reached() -> bool:
            self.tick()
            return bool((permanent(calculix.printed_bytes(deck))[0] > offset).any())

        calculix.solve(deck, self._cards(model, experiment, strains.tolist(), True, []), reached)
        if not reached():
            raise SolverError.saying(
                "ccx ended the {test} test before the cell had yielded.", test=tr(experiment.name)
            )
        return offset_stress(*permanent(calculix.printed_bytes(deck)), offset)

    def _elastic(
        self, model: CellModel, experiment: Experiment, output: list[str]
    ) -> tuple[Floats, Path]:
        deck = self.folder / f"{experiment.name}.inp"
        cards = self._cards(model, experiment, [_ELASTIC_STRAIN], False, output)
        calculix.solve(deck, cards, self.tick)
        _, stresses = _curve(deck, model, experiment)
        if not len(stresses) or not stresses[-1, 0] > 0:
            raise SolverError.saying(
                "ccx ended the {test} test without a result.", test=tr(experiment.name)
            )
        return stresses[-1] / _ELASTIC_STRAIN, deck

    def _strains_to_reach(
        self, permanent: Floats, model: CellModel, mises: Floats, modulus: float
    ) -> Floats:
        """Estimates of the total strains at which the cell has these `permanent` strains.

        `mises` is the elastic stress at each Gauss point under unit strain. Each point is taken to
        yield alone, and by reciprocity adds to the cell's plastic strain in proportion to that.
        """
        material = self.material
        order = np.argsort(-mises)
        mises, volumes = mises[order], model.mesh.point_volumes().ravel()[order]
        scale = model.volume * modulus * (3 * material.shear_modulus + material.plastic_modulus)
        slope = np.cumsum(volumes * mises**2) / scale
        intercept = np.cumsum(volumes * mises) * material.yield_strength / scale
        return np.array([np.min((target + intercept) / slope) for target in permanent])

    def _cards(
        self,
        model: CellModel,
        experiment: Experiment,
        strains: Sequence[float],
        plastic: bool,
        output: list[str],
    ) -> list[str]:
        control = model.control_node + 1
        cards = [
            f"** The {experiment.name} test of a lattice cell, in mm, N and MPa.",
            "** The mean stress ij is the sum over the set WALLS of force i times position j,",
            f"** over {model.volume:.9g} mm^3.",
            f"** Node {control} moves by strain times {model.size:g} mm. Its directions stand for:",
            *(
                f"** {k}: the strain {mode.round(6).tolist()}"
                for k, mode in enumerate(experiment.modes, 1)
            ),
            *calculix.node_cards(np.vstack([model.mesh.nodes, np.zeros(3)])),
            *calculix.element_cards("C3D10", model.mesh.elements),
            *calculix.node_set_cards("CONTROL", [model.control_node]),
            *calculix.node_set_cards("WALLS", model.walls.tolist()),
            *calculix.material_cards(self.material, plastic),
            *calculix.constraint_cards(model.equations),
        ]
        for strain in strains:
            cards += ["*STEP", "*STATIC", "*BOUNDARY"]
            for axis, amplitude in enumerate(experiment.amplitudes, 1):
                if amplitude is not None:
                    moved = calculix.number(amplitude * strain * model.size)
                    cards.append(f"{control},{axis},{axis},{moved}")
            cards += ["*NODE PRINT,NSET=WALLS", "RF", "*NODE PRINT,NSET=CONTROL", "U"]
            cards += [*output, "*END STEP"]
        return cards


def offset_stress(permanent: Floats, stresses: Floats, offset: float) -> float:
    """The stress at `offset`, interpolated in a curve up to its first point past the offset."""
    count = int(np.argmax(permanent > offset)) + 1
    if count == 1:
        raise SolverError.saying("An offset of {offset:g} is too small to resolve.", offset=offset)
    # Stress over the cube root of permanent strain is nearly straight while yield spreads.
    root = np.cbrt(np.maximum(permanent[:count], 0))
    first = int(np.flatnonzero(np.diff(root, prepend=np.inf) <= 0)[-1])
    return float(PchipInterpolator(root[first:], stresses[first:count])(np.cbrt(offset)))


def _curve(deck: Path, model: CellModel, experiment: Experiment) -> tuple[Floats, Floats]:
    """The strain of the first mode (increments,) and the stress on each (increments, k) so far."""
    strains = np.array([table[0, 1] for table in calculix.printed(deck, "displacements")])
    forces = np.reshape(calculix.printed(deck, "forces")[: len(strains)], (-1, len(model.walls), 4))
    work = np.einsum(
        "sni,kij,nj->sk", forces[..., 1:], experiment.modes, model.mesh.nodes[model.walls]
    )
    return strains / model.size, work / model.volume
