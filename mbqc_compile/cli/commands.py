"""The application with all its commands."""

import importlib

from mbqc_compile.cli.app import app

# Each module registers its commands when it is imported, and the help lists them in this order.
for _module in ("optimizing", "compiling", "running", "checking", "coding", "warmup"):
    importlib.import_module(f"mbqc_compile.cli.{_module}")

__all__ = ["app"]
