"""How to draw the world of a net."""
