"""The `mbqc-compile` command."""
