import pytest

from fermi_hubbard_cirq.cli import main


@pytest.fixture
def command(capsys):
    """Run the command line in this process, check its exit status, and return what it printed."""

    def run(*arguments, status=0):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        assert stop.value.code == status, printed.err
        return printed

    return run
