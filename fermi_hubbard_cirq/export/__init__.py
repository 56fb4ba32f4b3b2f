"""A compiled program as a folder of files, and back."""
