"""The machine code of the release binary's vector kernels."""

import re

from tests.system.harness import BINARY, output_of


def test_no_kernel_calls_a_helper_that_should_have_been_inlined():
    """Such a call keeps the results right, but can double a run's time. Any unrelated change may bring one about."""
    names = output_of("nm", "--demangle", "--print-size", "--defined-only", BINARY)
    kernels = re.findall(
        r"^(\w+) (\w+) t (piserve::arith::.*::(?:enabled|stages))$", names, re.MULTILINE | re.IGNORECASE
    )
    assert len(kernels) > 20
    for address, size, name in kernels:
        start = int(address, 16)
        bounds = [f"--start-address={start}", f"--stop-address={start + int(size, 16)}"]
        code = output_of("objdump", "--disassemble", "--demangle", "--no-show-raw-insn", *bounds, BINARY)
        helpers = re.findall(r"\b(?:call|bl)\s.*(?:core::array::|core_arch::|::simd::vectors::).*", code)
        assert helpers == [], name
