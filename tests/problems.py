import fermi_hubbard_cirq as fh


def ansatz_of(lattice, layers, filling, *, t=1.0, u=2.0, **options):
    model = fh.HubbardModel(fh.Lattice.parse(lattice), t=t, u=u)
    return fh.Ansatz(model, layers, filling=filling, **options)
