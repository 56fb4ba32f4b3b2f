"""The format of a program: what `program.py` writes and `interpreter.py` reads."""

LANES = 8  # the columns of a panel
ROW = 2 * LANES  # the doubles in a row of a complex panel: real parts, then imaginary parts

# The fields of a sweep, which applies some operations to every panel of one block.
END = 0  # one past its last task. Tasks are numbered through the whole program
FIRST = 1  # its first task
READY = 2  # the first task of its stage, and so the number that must be done before it starts
OFFSET = 3  # where the block starts, in rows
ROWS = 4  # in a panel, with padding
PANELS = 5
BATCH = 6  # the panels in a task
FLAGS = 7
FIRST_OPERATION = 8
END_OPERATION = 9

# The flags of a sweep. A transposed sweep copies each panel in and out of a buffer.
TRANSPOSED = 1
WRITES_STATE = 2
READS_COSTATE = 4
WRITES_COSTATE = 8
BACKWARDS = 16
BANDED = 32  # its "panels" are bands of whole rows from every block, and ROWS is only their cost

# An operation is one of these codes, then the arguments of the kernel of that name.
FILL = 0
ROTATE = 1
PHASE = 2
EXCHANGE = 3
ONE_BODY = 4
INTERACT = 5
IMAGINARY = 6
OPERATION_LENGTH = 6

# A hop's variant: the parity of the fermions that it passes.
EVEN = 0
ODD = 1
VARIANTS = 2
MOST_FUSED = 3  # the hops in one entry of a rotation's table
LINK_LENGTH = 2 + 2 * LANES  # the words in an entry of an exchange's table

# The counters that threads share, a cache line apart, and the limits of a run.
CLAIMED = 0
DONE = 8
STOP = 16
WITH_COSTATE = 17
CONTROL_LENGTH = 18

# Why the interpreter returned.
FINISHED = 0
PAUSED = 1
STALLED = 2
