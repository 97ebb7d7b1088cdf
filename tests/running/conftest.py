import pytest


@pytest.fixture(autouse=True)
def no_vendor_is_asked(monkeypatch):
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    monkeypatch.setenv("IONQ_API_URL", "http://127.0.0.1:9")
