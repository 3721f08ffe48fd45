"""Integer and set variables."""
