"""What an evolution found: its record, its tables, its folder, and counts from that."""
