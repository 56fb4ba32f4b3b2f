"""What Clifford steps make of Pauli strings: any number at once."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from fermi_hubbard_cirq.compiler.encodings.clifford import PREVIOUS, QUARTER, Step, expanded
from fermi_hubbard_cirq.compiler.encodings.code import Signed


def conjugated(strings: Sequence[Signed], steps: Iterable[Step]) -> list[Signed]:
    """U P U† for each string P, where U is these Clifford steps. String k has bit k of x and z."""
    x, z, negated = defaultdict[int, int](int), defaultdict[int, int](int), 0
    for k, (pauli, _) in enumerate(strings):
        for qubit, letter in pauli:
            x[qubit] |= (letter != "Z") << k
            z[qubit] |= (letter != "X") << k
    for a, b, rotations, *_ in expanded(steps):
        if a != b:
            negated ^= x[a] & x[b] & (z[a] ^ z[b])
            z[a], z[b] = z[a] ^ x[b], z[b] ^ x[a]
            continue
        axis = rotations[0].axis
        for _ in range(round(rotations[0].phase / QUARTER) % 4):
            has = {"X": x[a] & ~z[a], "Y": x[a] & z[a], "Z": z[a] & ~x[a]}
            negated ^= has[PREVIOUS[axis]]
            turning = (x[a] | z[a]) ^ has[axis]
            x[a] ^= turning * (axis != "Z")
            z[a] ^= turning * (axis != "X")
    letters: list[list[tuple[int, str]]] = [[] for _ in strings]
    for qubit in sorted(x.keys() | z.keys()):
        left = x[qubit] | z[qubit]
        while left:
            k = left.bit_length() - 1
            letters[k].append((qubit, " XZY"[(x[qubit] >> k & 1) + 2 * (z[qubit] >> k & 1)]))
            left ^= 1 << k
    return [(tuple(letters[k]), -s if negated >> k & 1 else s) for k, (_, s) in enumerate(strings)]
