"""How a search is run, limited, shared among threads or machines, and resumed.

| modules | job |
|---|---|
| `controls` | the limits and callbacks that every search takes |
| `driver` | the loop that hands a search's tasks to an executor |
| `executors`, `cluster` | where tasks run: in this thread, in a pool of threads, or on Dask |
| `checkpoints`, `records`, `identity` | saving a search between tasks, and taking it up again |
| `store` | the boxes that a search has found, in memory or on disk |
| `notebook` | the progress bar in Jupyter |
| `blas` | keeping BLAS to one thread |
"""
