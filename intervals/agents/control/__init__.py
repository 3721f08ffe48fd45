"""Controllers made from constraints: gradient flow, the arbiter and the safety filter."""
