"""The objective of a study, and the values of its limits."""

from dataclasses import dataclass

from ..errors import require_choice, require_number
from ..translation import tr

OBJECTIVES = "stiffness", "mass"
BUCKLING_RULES = "all", "paper"
CRITERIA = "safe", "paper"
STUB_RULES = "remove", "keep"
STRENGTH_RULES = "auto", "yield", "first_yield"


@dataclass(frozen=True)
class Goal:
    """What is sought and within which limits. Lengths are in mm; a limit of 0 is no limit."""

    objective: str = "stiffness"
    volume_fraction: float = 0.3
    fillets: bool = True
    safety_factor: float = 1.0
    buckling_safety_factor: float = 1.0
    buckling: str = "all"
    min_strut_diameter: float = 0.0
    max_displacement: float = 0.0
    stubs: str = "remove"
    strength: str = "auto"
    min_frequency: float = 0.0
    """The least natural frequency, in Hz."""
    allow_solid: bool = False
    allow_void: bool = False
    yield_criterion: str = "safe"

    def __post_init__(self) -> None:
        choosing = {
            "objective": OBJECTIVES,
            "buckling": BUCKLING_RULES,
            "stubs": STUB_RULES,
            "strength": STRENGTH_RULES,
            "yield_criterion": CRITERIA,
        }
        for name, choices in choosing.items():
            require_choice(name, getattr(self, name), choices)
        require_number(tr("volume fraction"), self.volume_fraction, above=0, at_most=1)
        require_number(tr("safety factor"), self.safety_factor, at_least=1)
        require_number(tr("buckling safety factor"), self.buckling_safety_factor, at_least=1)
        require_number(tr("least strut diameter"), self.min_strut_diameter, at_least=0, unit="mm")
        require_number(tr("greatest displacement"), self.max_displacement, at_least=0, unit="mm")
        require_number(tr("least frequency"), self.min_frequency, at_least=0)
