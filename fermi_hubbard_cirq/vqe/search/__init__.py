"""Which descents a run makes, and making them."""
