"""Running a compiled program: on qsim, with noise, or on any sampler."""
