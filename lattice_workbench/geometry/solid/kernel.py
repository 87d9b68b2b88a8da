"""The exceptions by which failures of OpenCascade, the CAD kernel, reach Python."""

import Part
from FreeCAD import Base

KERNEL_ERRORS = Part.OCCError, Base.CADKernelError, ValueError, RuntimeError
