"""IBM's devices and their offline snapshots: routing, noisy simulation, and the service that runs jobs."""
