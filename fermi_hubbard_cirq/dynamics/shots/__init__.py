"""Taking an evolution's shots, and the values and errors that they give."""
