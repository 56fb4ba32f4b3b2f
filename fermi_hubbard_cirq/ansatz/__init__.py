"""The families of circuits that VQE optimises, and their named starts."""
