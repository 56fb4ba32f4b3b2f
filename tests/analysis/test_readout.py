"""Readout correction, against the confusion matrix and the scatter of repeated experiments."""

import itertools

import cirq
import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.analysis.correction import (
    conserved_numbers,
    has_right_numbers,
    setting_energy,
)
from fermi_hubbard_cirq.analysis.readout import Calibration
from fermi_hubbard_cirq.execution.shots import Shots
from tests.analysis.test_mitigation import measure
from tests.problems import ansatz_of


@pytest.mark.parametrize("postselect", [False, True])
@pytest.mark.parametrize("kind", ["ehv", "np"])
def test_readout_correction_inverts_the_confusion_exactly(kind, postselect):
    model = fh.HubbardModel(fh.Lattice(2, 2), potential={(0, 1): 0.7})
    program = fh.compile_ansatz(fh.Ansatz(model, 1, kind=kind, filling=(2, 1)))
    rng, bits = np.random.default_rng(0), np.array(list(itertools.product((0, 1), repeat=8)))
    true, errors = rng.dirichlet(np.ones(256)), rng.uniform(0, 0.15, (2, 8))
    confusion = cirq.kron(*([[1 - up, down], [up, 1 - down]] for up, down in errors.T)).real
    calibration = Calibration(*(Shots(bits, 1e6 * confusion[:, k]) for k in (0, -1)))
    for setting in program.settings:
        kept = true * (has_right_numbers(program.circuit, setting, bits) if postselect else 1)
        read = Shots(bits, 1e6 * confusion @ true)
        found = setting_energy(
            program.ansatz, setting, read, postselect=postselect, readout=calibration
        )
        assert found.energy == pytest.approx(np.average(setting.energies(bits), weights=kept))


@pytest.mark.parametrize("postselect", [False, True])
@pytest.mark.parametrize(("lattice", "kind"), [("3x2", "ehv"), ("2x2", "np")])
def test_the_slopes_are_the_energys_derivatives_by_the_errors(lattice, kind, postselect):
    ansatz = ansatz_of(lattice, 1, (2, 1), kind=kind)
    rng, n = np.random.default_rng(0), 2 * ansatz.model.lattice.n_sites
    shots = Shots.of((rng.random((200, n)) < 3 / n).astype(np.int8))
    errors, direction = rng.uniform(0, 0.03, (2, n)), rng.normal(size=(2, n))
    errors[:, 1] = 0

    def calibration(step):
        raised, lowered = (errors + step * direction)[:, None]
        return Calibration(Shots(raised, np.ones(1)), Shots(1 - lowered, np.ones(1)))

    for setting in fh.compile_ansatz(ansatz).settings:
        before, mean, after = (
            setting_energy(
                ansatz, setting, shots, postselect=postselect, readout=calibration(step)
            ).energy
            for step in (-1e-6, 0, 1e-6)
        )
        numbers = conserved_numbers(ansatz, setting) if postselect else []
        slopes = calibration(0).slopes(setting, shots, numbers, mean)
        assert np.vdot(slopes, direction) == pytest.approx((after - before) / 2e-6, rel=1e-5)


@pytest.mark.parametrize("mitigate", ["readout", "postselect,readout,time-reversal"])
def test_the_error_bar_has_the_calibrations_own_noise(tmp_path, mitigate):
    program = fh.compile_ansatz(ansatz_of("1x2", 1, (1, 1), u=4))
    fh.write_program(program, tmp_path, [0.8, 0.4], mitigate=mitigate)
    expected, rng = measure(tmp_path, (0.08, 0.15)), np.random.default_rng(0)

    def drawn(counts, shots):
        chances = np.array(list(counts.values())) / sum(counts.values())
        return dict(zip(counts, rng.multinomial(shots, chances).tolist(), strict=True))

    analyses = [
        fh.analyse_counts(
            tmp_path,
            {name: drawn(c, 500 if "readout" in name else 8000) for name, c in expected.items()},
            mitigate=mitigate,
        )
        for _ in range(150)
    ]
    stated = np.mean([analysis.standard_error for analysis in analyses])
    assert np.std([analysis.energy for analysis in analyses]) == pytest.approx(stated, rel=0.15)
