"""STEP."""

from pathlib import Path

import Part


def write_step(solid: Part.Shape, path: Path) -> None:
    solid.exportStep(str(path))
