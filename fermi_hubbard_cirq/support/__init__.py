"""Errors, files, memory and threads: what every layer shares."""
