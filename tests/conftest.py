import socket
import subprocess
import sys

import pytest
from astropy.utils import iers
from hypothesis import settings

from starpair.cli import main

iers.conf.auto_download = False
iers.conf.auto_max_age = None
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=150, database=None)
settings.register_profile("fuzz", deadline=None, max_examples=5000, database=None)
settings.load_profile("seeded")


@pytest.fixture
def run(capsys):
    """Runs a command in this process, and returns its status, output and messages."""

    def command(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return command


@pytest.fixture
def service():
    """A real server on loopback: its address and its process."""
    process = subprocess.Popen(
        [sys.executable, "-m", "starpair", "serve", "--port", "0"], stderr=subprocess.PIPE, text=True
    )
    try:
        url = process.stderr.readline().split()[3].rstrip("/")
        socket.create_connection(("127.0.0.1", int(url.rpartition(":")[2]))).close()
        yield url, process
    finally:
        process.kill()
        process.communicate()
