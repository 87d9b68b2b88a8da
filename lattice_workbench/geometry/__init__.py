"""Joints, cells and filled parts as OpenCascade solids."""
