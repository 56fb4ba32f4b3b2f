"""Time evolution: Trotter steps, fitted angles, and time series from states and from shots."""
