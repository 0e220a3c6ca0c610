import csv
import io
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from rnagen.cli.main import cli

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("long", max_examples=10_000, deadline=None, suppress_health_check=list(HealthCheck))
settings.load_profile("seeded")


class Command:
    """The real command line, in this process."""

    def run(self, *arguments, stdin=None):
        return CliRunner().invoke(cli, list(map(str, arguments)), input=stdin, catch_exceptions=False)

    def out(self, *arguments, stdin=None):
        done = self.run(*arguments, stdin=stdin)
        assert done.exit_code == 0, done.stderr
        return done.stdout

    def rows(self, *arguments, stdin=None):
        return list(csv.DictReader(io.StringIO(self.out(*arguments, stdin=stdin)), delimiter="\t"))

    def refusal(self, *arguments):
        done = self.run(*arguments)
        assert done.exit_code > 0
        assert not done.stdout
        return done.stderr


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Works in an empty folder, and writes lines or bytes to a file there."""
    monkeypatch.chdir(tmp_path)

    def to_file(name, *lines):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(
            b"".join(line if isinstance(line, bytes) else f"{line}\n".encode() for line in lines)
        )
        return name

    return to_file


@pytest.fixture
def rnagen(write):
    return Command()
