"""Find moves in floats, prove them with intervals, and refute shots that cannot be had."""
