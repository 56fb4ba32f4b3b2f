"""The record of a run: stored, resumed and shown."""
