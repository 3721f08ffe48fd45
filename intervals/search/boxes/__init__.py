"""Work on arrays of boxes, of shape (boxes, variables, 2), for every kind of result.

`measure` gives volumes and hulls, `locate` tests points, `printing` and `storage` write boxes out,
and `raster` and `picture` draw them. All go chunk by chunk, so an array may be mapped from disk.
"""
