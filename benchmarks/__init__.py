"""Scripts that measure speed. Run each as `python -m benchmarks.NAME`."""
