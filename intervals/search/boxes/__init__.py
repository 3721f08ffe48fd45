"""Work on arrays of boxes, of shape (boxes, variables, 2), for every kind of result.

| modules | job |
|---|---|
| `cover` | what results share: saving, and a verdict from their boxes |
| `measure`, `locate` | volumes and hulls; which boxes hold a point |
| `printing`, `storage` | boxes as text, and as files |
| `picture`, `framing`, `artists` | still pictures with Matplotlib |
| `raster`, `solids`, `resolution` | images that are quick enough to drag, flat and solid |

All go chunk by chunk, so an array may be mapped from disk.
"""
