"""Pictures of a shot: the view through the camera, and storyboards."""
