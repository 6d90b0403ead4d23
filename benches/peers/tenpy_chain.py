"""Solves the open chain of 100 spins 1 with TeNPy's two-site DMRG, U(1) and 200 states.

Needs `physics-tenpy`. Prints the energy, and the seconds that the sweeps took.
"""

import json
import time

from tenpy import MPS, SpinChain, TwoSiteDMRGEngine
from timing import keep_to_one_thread

if __name__ == "__main__":
    keep_to_one_thread()
    model = SpinChain({"L": 100, "S": 1, "conserve": "Sz", "bc_MPS": "finite"})
    state = MPS.from_lat_product_state(model.lat, [["up"], ["down"]])
    truncation = {"chi_max": 200, "svd_min": 1e-10}
    options = {"max_E_err": 1e-8, "max_S_err": 1.0, "trunc_params": truncation}
    engine = TwoSiteDMRGEngine(state, model, options)
    start = time.perf_counter()
    energy, _ = engine.run()
    seconds = round(time.perf_counter() - start, 2)
    print(json.dumps({"energy": energy, "sweeps": engine.sweeps, "seconds": seconds}))
