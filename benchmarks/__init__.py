"""Speed, memory and coverage, each as a ratio taken in one run. Run `python -m benchmarks` in a checkout."""
