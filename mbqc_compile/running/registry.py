"""From a backend's name or object to the class that drives it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeAlias

from mbqc_compile.devices.reading import DEVICE_USAGE, is_description, read_device
from mbqc_compile.model.chip import Chip
from mbqc_compile.running.device import Device
from mbqc_compile.running.noisy_simulators import NOISY_SIMULATORS, NoisyStim
from mbqc_compile.running.simulators import AerRunner, CirqRunner, StimSimulator
from mbqc_compile.running.vendors import providers
from mbqc_compile.running.vendors.redaction import vendor_errors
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
        try:
            return _named(vendor, device)
        except MBQCError:
            raise
        except Exception as error:
            # The vendor's own message may quote a credential.
            raise MBQCError(
                f"Cannot open {backend} ({type(error).__name__}). Check the name, and that the vendor's own "
                "client finds your account."
            ) from None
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
