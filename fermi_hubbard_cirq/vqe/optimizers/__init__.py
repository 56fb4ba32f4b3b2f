"""The optimisers. A new one is a module here and a line in `OPTIMIZERS`."""

from fermi_hubbard_cirq.vqe.optimizers import bayesmgd, coordinate, minimize, spsa

OPTIMIZERS = {
    "lbfgs": minimize.LBFGS,
    "spsa": spsa.THREE_STAGES,
    "spsa-plain": spsa.PLAIN,
    "spsa-averaged": spsa.AVERAGED,
    "cd": coordinate.COORDINATE_DESCENT,
    "bayesmgd": bayesmgd.BAYES_MGD,
}
DEFAULT_EXACT = "lbfgs"
DEFAULT_WITH_SHOTS = "spsa-averaged"
