"""Plot the fidelity of a chain of CNOTs against its length, as a plain circuit and as a pattern of constant depth.

Stim simulates both on the device's graph, with the noise of its calibration. It needs the `ibm` extra.
"""

import stim
from matplotlib.figure import Figure
from qiskit_ibm_runtime.fake_provider import FakePittsburgh

import mbqc_compile as mbqc

device = FakePittsburgh()
lengths = [2, 4, 8, 12, 16]
fidelities = {"source": [], "placed pattern": []}
for length in lengths:
    chain = stim.Circuit("H 0\n" + "".join(f"CX {q} {q + 1}\n" for q in range(length - 1)))
    comparison = mbqc.compare(chain, "stim", shots=4000, seed=1, noise=device)
    for row in comparison.rows:
        if row.form in fidelities:
            fidelities[row.form].append(row.agreement)
    print(f"{length} qubits:", *comparison.better.values(), "does better")

figure = Figure(figsize=(5, 3.5), layout="constrained")
axes = figure.subplots()
axes.plot(lengths, fidelities["source"], "o-", label="circuit")
axes.plot(lengths, fidelities["placed pattern"], "s-", label="pattern")
axes.set(xlabel="qubits in the chain", ylabel="estimated process fidelity", title=device.name, ylim=(0, 1))
axes.legend(frameon=False)
figure.savefig("fidelity-by-length.png", dpi=130)
