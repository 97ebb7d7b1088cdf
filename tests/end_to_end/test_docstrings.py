"""The public names explain themselves. That their examples run is tested in test_package.py."""

import inspect
import re

import pytest

import mbqc_compile as mbqc


def documented_callables(name):
    """The public function or class, and each public method that this package gives the class."""
    subject = getattr(mbqc, name)
    yield name, subject
    for attribute, member in inspect.getmembers(subject, inspect.isroutine) if inspect.isclass(subject) else ():
        is_ours = str(getattr(member, "__module__", "")).startswith("mbqc_compile")
        is_sdk_hook = any(
            hasattr(base, attribute) for base in subject.__mro__ if not base.__module__.startswith("mbqc_compile")
        )
        if is_ours and not is_sdk_hook and not attribute.startswith("_"):
            yield f"{name}.{attribute}", member


def faults(name, subject):
    text = subject.__doc__ or ""
    if ">>>" not in text:
        yield f"{name} has no example"
    if inspect.isclass(subject) and issubclass(subject, Exception):
        return
    signature = inspect.signature(subject.__init__ if inspect.isclass(subject) else subject)
    if not inspect.isclass(subject) and signature.return_annotation in ("Any", signature.empty):
        yield f"{name} has no result type"
    refers_to_another = re.search(r"\b(those|arguments)\s+of\s+`", text)
    for argument, parameter in signature.parameters.items():
        if argument == "self" or argument.startswith("_"):
            continue
        if parameter.annotation in ("Any", parameter.empty):
            yield f"{name} has no type for {argument}"
        if not refers_to_another and not re.search(rf"\b{argument}\b", text):
            yield f"{name} does not explain {argument}"


@pytest.mark.parametrize("name", mbqc.__all__)
def test_every_public_name_has_its_types_its_arguments_and_an_example(name):
    assert [fault for pair in documented_callables(name) for fault in faults(*pair)] == []
