"""What a machine offers: couplers, native gates and calibrations."""
