"""From a backend's name or object to the class that drives it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeAlias

from mbqc_compile.devices.reading import DEVICE_USAGE, is_description, read_device
from mbqc_compile.model.chip import Chip
from mbqc_compile.running.device import Device
from mbqc_compile.running.simulators import AerRunner, CirqRunner, StimSimulator
from mbqc_compile.running.simulators.noisy import NOISY_SIMULATORS, NoisyStim
from mbqc_compile.running.spelling import with_spelling_advice
from mbqc_compile.running.vendors import providers
from mbqc_compile.running.vendors.redaction import vendor_errors
from mbqc_compile.running.vendors.vendor import Archive
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.sdks import is_instance

if TYPE_CHECKING:
    import cirq

    from mbqc_compile.devices.reading import DeviceLike

BackendLike: TypeAlias = "DeviceLike | cirq.Sampler"

SIMULATORS = {"aer": AerRunner, "cirq": CirqRunner, "stim": StimSimulator}
_USAGE = (
    "Use aer, cirq, stim, ibm:DEVICE, google:PROCESSOR, ionq:TARGET, braket:DEVICE, a Qiskit BackendV2 or a "
    "cirq.Sampler."
)


@contextmanager
def _opening(name: str) -> Iterator[None]:
    try:
        yield
    except MBQCError:
        raise
    except Exception as error:
        # The vendor's own message may quote a credential.
        raise MBQCError(
            f"Cannot open {name} ({type(error).__name__}). Check the name, and that the vendor's own "
            "client finds your account."
        ) from None


def _named(vendor: str, device: str) -> Device:
    if vendor == "ionq":
        from mbqc_compile.running.vendors.ionq import IonQTarget

        return IonQTarget(device)
    if vendor == "google":
        from mbqc_compile.running.vendors.google import GoogleProcessor

        return GoogleProcessor.named(device)
    if vendor == providers.PREFIX:
        return _from_qiskit(providers.open_address(device))
    from mbqc_compile.running.vendors.braket import BraketDevice
    from mbqc_compile.running.vendors.ibm import IBMDevice

    return IBMDevice.named(device) if vendor == "ibm" else BraketDevice.named(device)


def _from_qiskit(device: Any) -> Device:
    from mbqc_compile.running.vendors.braket import BraketDevice
    from mbqc_compile.running.vendors.ibm import IBMDevice
    from mbqc_compile.running.vendors.qiskit_devices import QiskitDevice

    packages = {kind.__module__.partition(".")[0] for kind in type(device).__mro__}
    if "qiskit_aer" in packages and device.coupling_map is None:
        return AerRunner(device)
    if "qiskit_ibm_runtime" in packages:
        return IBMDevice(device)
    return BraketDevice(device) if "qiskit_braket_provider" in packages else QiskitDevice(device)


@with_spelling_advice
def resolve(backend: BackendLike | Device, noise: DeviceLike | None = None) -> Device:
    if noise is not None:
        if not isinstance(backend, str) or backend not in NOISY_SIMULATORS:
            raise MBQCError(
                "Only the backends 'stim' and 'aer' take on a device's noise. Name one, or leave noise out."
            )
        return NOISY_SIMULATORS[backend](chip_of(noise))
    if isinstance(backend, Device):
        return backend
    if isinstance(backend, str):
        vendor, _, device = backend.partition(":")
        if backend in SIMULATORS:
            return SIMULATORS[backend]()
        if vendor not in ("ibm", "google", "ionq", "braket", providers.PREFIX) or not device:
            raise MBQCError(f"Unknown backend {backend!r}. {_USAGE}")
        with _opening(backend):
            return _named(vendor, device)
    with vendor_errors(backend, "opening the backend"):
        return _from_object(backend)


def chip_of(device: DeviceLike | Chip) -> Chip:
    """The qubits, couplers and errors of a device that is given as an object or by its name."""
    if not isinstance(device, str) and not is_instance(device, "cirq", "Sampler"):
        return read_device(device)
    driver = resolve(device)
    if driver.chip is None:
        raise MBQCError(f"{driver.name} has no coupling graph or calibration. {DEVICE_USAGE}")
    return driver.chip


def _from_object(backend: Any) -> Device:
    if is_instance(backend, "qiskit.providers", "BackendV2"):
        return _from_qiskit(backend)
    if is_instance(backend, "cirq_ionq", "Service") or is_instance(backend, "cirq_ionq", "Sampler"):
        from mbqc_compile.running.vendors.ionq import IonQTarget

        return IonQTarget(getattr(backend, "_target", None), getattr(backend, "_service", backend))
    if is_instance(backend, "cirq_google", "ProcessorSampler"):
        from mbqc_compile.running.vendors.google import GoogleProcessor

        return GoogleProcessor(backend.processor, backend)
    if is_instance(backend, "cirq", "Sampler"):
        return CirqRunner(backend)
    if is_description(backend):
        return NoisyStim(read_device(backend))
    raise MBQCError(f"A {type(backend).__name__} is no backend. {_USAGE}")


def resolve_saved(address: str, replacement: BackendLike | None) -> Archive | Device:
    """Where to ask for the jobs of a file that names `address`, unless the user gives a `replacement`."""
    vendor, _, rest = address.partition(":")
    # A file may not choose any module to import, only a Qiskit plugin's.
    if replacement is None and vendor == providers.PREFIX and not rest.startswith("qiskit_"):
        raise MBQCError(f"The job is at a provider that is opened only on request. If you trust it, add: -b {address}")
    if replacement is None and not rest and address not in SIMULATORS:
        raise MBQCError(
            f"The job ran on {address!r}, and the file does not say at which provider. Add -b "
            f"{providers.PREFIX}:MODULE.CLASS:{address}, or in Python pass the backend to fetch."
        )
    backend = address if replacement is None else replacement
    return (_archive(backend) if isinstance(backend, str) else None) or resolve(backend)


def _archive(name: str) -> Archive | None:
    """The vendor's account alone, where opening a real device would fail once that is retired."""
    vendor, _, device = name.partition(":")
    with _opening(name):
        if vendor == "ibm" and not device.startswith("fake"):
            from mbqc_compile.running.vendors.ibm_jobs import IBMArchive

            return IBMArchive(name)
        if vendor == "google" and not device.startswith("virtual_"):
            from mbqc_compile.running.vendors.google_jobs import GoogleArchive

            return GoogleArchive(name)
        if vendor == "braket" and device != "local":
            from mbqc_compile.running.vendors.braket_jobs import BraketArchive

            return BraketArchive(name)
    return None
