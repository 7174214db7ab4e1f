"""One product against GMP, for each kernel, and against tfhe-ntt's bare transforms."""

import os
from collections.abc import Iterator

from benches.measure import PEERS, Row, ratio
from tests.system.harness import ROOT, output_of

# With the server, Cargo would also rebuild the binary that the other parts measure.
BENCH = ["cargo", "bench", "--quiet", "--locked", "--no-default-features", "--bench", "product"]


def rows() -> Iterator[Row]:
    with open("/proc/cpuinfo") as cpu:
        flags = cpu.read()
    for kernel, flag, target in [("ifma", "avx512ifma", 1 / 3), ("avx2", "avx2", 1 / 2)]:
        if flag not in flags:
            print(f"This processor lacks {flag}, so its rows are left out.")
            continue
        environment = os.environ | {"PISERVE_KERNEL": kernel}
        for line in output_of(*BENCH, cwd=ROOT, env=environment).splitlines():
            limbs, ours, gmp = map(float, line.split())
            yield ratio(f"{limbs:,.0f} limbs, `{kernel}`, against GMP", ours, gmp, target if limbs >= 50_000 else None)
            if kernel == "ifma" and limbs in (65_537, 500_000, 5_000_000):
                transforms = float(output_of(PEERS / "tfhe-transforms", str(int(limbs))))
                yield ratio(f"{limbs:,.0f} limbs, `ifma`, against tfhe-ntt's transforms alone", ours, transforms)
