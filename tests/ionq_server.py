"""A loopback stand-in for IonQ's API that simulates the jobs that it receives."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

NAMES = {"v": "sx", "vi": "sxdg", "si": "sdg", "ti": "tdg", "cnot": "cx"}


def probabilities(program):
    circuit = QuantumCircuit(program["qubits"])
    for gate in program["circuit"]:
        qubits = gate.get("targets") or [gate["control"], gate["target"]]
        getattr(circuit, NAMES.get(gate["gate"], gate["gate"]))(*[gate[k] for k in gate.keys() & {"rotation"}], *qubits)
    return {str(k): p for k, p in enumerate(Statevector(circuit).probabilities()) if p > 1e-12}


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def answer(self, status, content):
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(content).encode())

    def do_POST(self):
        body, server = json.loads(self.rfile.read(int(self.headers["Content-Length"]))), self.server
        play = server.on_submit.pop(0) if server.on_submit else 200
        if play in (200, "drop"):
            server.jobs.append(body)
        if play != "drop":
            self.answer(
                play,
                {"id": f"job-{len(server.jobs)}"} if play == 200 else {"error": self.headers["Authorization"]},
            )

    def results(self, name, program):
        if self.path.endswith("aggregated") != ("circuits" in program):
            return 404, {}
        if "circuits" not in program:
            return 200, self.server.on_result(probabilities(program))
        children = [(f"{name}-{k}", probabilities({**program, **one})) for k, one in enumerate(program["circuits"])]
        return 200, dict(reversed(children))

    def do_GET(self):
        name = self.path.split("/")[3]
        job = self.server.jobs[int(name.removeprefix("job-")) - 1]
        if "results" in self.path:
            return self.answer(*self.results(name, job["input"]))
        play = self.server.on_poll.pop(0) if self.server.on_poll else "completed"
        if isinstance(play, int):
            return self.answer(play, {})
        content = {"id": name, "status": play, "backend": job["backend"], "metadata": job["metadata"]}
        failure = {"failure": {"error": "the ions escaped"}} if play == "failed" else {}
        content["child_job_ids"] = [f"{name}-{k}" for k in range(len(job["input"].get("circuits", ())))]
        return self.answer(200, {**content, "stats": {"qubits": job["input"]["qubits"]}, **failure})


def start():
    server = HTTPServer(("127.0.0.1", 0), Handler)
    server.jobs, server.on_submit, server.on_poll = [], [], []
    server.on_result = dict
    threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()
    return server
