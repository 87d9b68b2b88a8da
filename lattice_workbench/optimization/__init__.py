"""The searches: sizing on the homogenized model, choosing solid regions, and resizing as built."""
