import ipaddress
import os
import socket

import pytest

# Two test workers already fill two cores.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"):
    os.environ.setdefault(variable, "1")


@pytest.fixture(autouse=True)
def scratch_folder_and_loopback_only(tmp_path, monkeypatch):
    """Every test works in a folder of its own, and can reach no vendor."""
    monkeypatch.chdir(tmp_path)
    resolve = socket.getaddrinfo

    def loopback_only(host, *arguments, **options):
        assert ipaddress.ip_address(host).is_loopback
        return resolve(host, *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", loopback_only)
