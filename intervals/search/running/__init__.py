"""What the driver uses for long runs: crews of threads or machines, checkpoints, and the disk."""
