"""The view of a shot or a sequence: a plan and an elevation, the camera's view, and a timeline."""
