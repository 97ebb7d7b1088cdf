"""The application with all its commands."""

import importlib

from mbqc_compile.cli.app import app

# Each module registers its commands when it is imported, and the help lists them in this order.
for _module in ("optimizing", "compiling", "running", "checking", "coding", "warmup"):
    importlib.import_module(f"mbqc_compile.cli.{_module}")

# Left to itself, the list of commands cuts each description off at the end of its line.
for _command in app.registered_commands:
    _command.short_help = " ".join(str(_command.callback.__doc__).split()).partition(". ")[0].removesuffix(".") + "."

__all__ = ["app"]
