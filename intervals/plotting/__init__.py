"""Pictures of boxes.

| modules | job |
|---|---|
| `picture`, `layers`, `framing`, `artists` | still pictures with Matplotlib |
| `display` | how results show in Jupyter |
| `raster`, `solids` | images that are quick enough to drag, flat and solid |
"""
