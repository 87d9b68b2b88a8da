"""The connectivity of the elements of a regular grid that material fills only in part.

Each box of the grid has one element for each connected component of its material. *Links* list, for
each axis, the pairs (k, 2) of elements between which material passes, the lower first. Only linked
elements share nodes, so a slot stays open even where it is narrower than a box.

`cell_components` finds the components from a part's surface, which is exact and costs nothing in
the interior. The voxel model reads them off the voxels that it needs for its quadrature anyway.
"""

from collections.abc import Sequence

import numpy as np

from ..arrays import Bools, Floats, Ints, Sites, components


def face_neighbours(boxes: Sites) -> list[Ints]:
    """The pairs (k, 2) of boxes that share a face, by axis and with the lower first."""
    beyond = boxes.find(boxes.points + np.eye(3, dtype=np.int64)[:, None])
    return [np.column_stack([np.flatnonzero(upper >= 0), upper[upper >= 0]]) for upper in beyond]


def largest_component(links: Sequence[Ints], volumes: Floats, among: Bools) -> Bools:
    """A mask of the connected component of greatest volume, using only the elements `among`."""
    pairs = np.vstack(links)
    labels = components(len(volumes), pairs[among[pairs].all(axis=1)])
    return labels == np.bincount(labels, volumes * among).argmax()


def shared_nodes(count: int, links: Sequence[Ints], faces: Ints) -> Ints:
    """The node numbers (count, n) of elements with n nodes, merged across each linked face.

    `faces` (3, 2, k) lists an element's nodes on its lower and upper face, in matching order.
    """
    size = faces.max() + 1
    pairs = [size * own[:, None] + face[::-1].T for own, face in zip(links, faces, strict=True)]
    return components(size * count, np.vstack(pairs)).reshape(-1, size)
