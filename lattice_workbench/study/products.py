"""A result's print file, which is built once for all that want it."""

from dataclasses import dataclass

from ..progress import Progress
from ..results.result import Result
from .building import DEFAULT_TOLERANCE, Printable, chosen_route, printable
from .setup import Setup


@dataclass
class Products:
    setup: Setup
    result: Result
    route: str | None = None
    tolerance: float | None = None
    """The chord tolerance, in mm."""
    _printable: Printable | None = None

    def printable(self, progress: Progress) -> Printable:
        if self._printable is None:
            route = chosen_route(self.route)
            tolerance = self.tolerance or DEFAULT_TOLERANCE * self.setup.frame.cell_size
            self._printable = printable(self.setup, self.result, route, tolerance, progress)
        return self._printable
