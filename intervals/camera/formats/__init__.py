"""Files that other programs read and write: sets in, camera moves out."""
