"""The view of a problem: its boxes, roots or minima."""
