"""The gates of an evolution: its start, its network and its product formula."""
