"""Swap networks, starting states and the ansatze built from them."""
