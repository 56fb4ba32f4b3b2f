"""The way back: from counts measured on any machine to an energy and other observables."""
