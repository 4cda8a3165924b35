import pytest

from astro_frwfree.cli import main


@pytest.fixture
def run(capsys):
    def run(line, status=0):
        try:
            assert main(line.split()) == status
        except SystemExit as stop:
            assert (stop.code, bool(status)) == (2, True)  # noqa: PT017
        return capsys.readouterr()

    return run
