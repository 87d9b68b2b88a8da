"""How OpenCascade's failures reach Python."""

import Part
from FreeCAD import Base

KERNEL_ERRORS = Part.OCCError, Base.CADKernelError, ValueError, RuntimeError
