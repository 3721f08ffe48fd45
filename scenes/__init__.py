"""Ready problems, shots and nets."""
