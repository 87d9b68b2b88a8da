"""The versions of the formats that users store, and the upgrades from the earlier ones."""

from .errors import InputError
from .translation import tr

VERSIONS = {"document": 2, "library": 2, "job": 1, "cell": 1}
"""The version that is written of each format.

A library of version 1 needs no upgrade: version 2 added only optional columns and `struts`.
"""


def is_too_new(kind: str, version: float) -> bool:
    return version > VERSIONS[kind]


def require_readable(kind: str, version: float, source: object) -> None:
    """Refuse what a later release has stored. `source` is the name that users know it by."""
    if is_too_new(kind, version):
        raise InputError(
            tr("A newer Graded Lattice wrote {source}. Update the workbench.", source=source)
        )
