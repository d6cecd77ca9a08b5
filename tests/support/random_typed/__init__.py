"""Random well-typed programs, and the check that their circuits agree with `lqc eval`."""
