"""Flat tapes, and the compiled kernels that run them over batches of boxes."""
