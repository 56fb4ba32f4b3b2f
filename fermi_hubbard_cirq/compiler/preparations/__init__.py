"""The circuits that make a starting state."""
