"""Run a net in floats. A run shows what happens, and proves nothing."""
