"""A swap network for any pairs of modes, found by search. docs/networks.md explains it.

Stored runs name this network and do not list it, so its result must never change. It uses only
integers and SHAKE-128, counts its effort in moves and not in seconds, and tests pin its output.
"""
