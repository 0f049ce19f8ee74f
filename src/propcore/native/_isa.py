"""The choice of CPU variant, made once for the process."""

import os

from propcore._errors import InputError
from propcore.native._abi import BEST_ISA

_ISAS = ("baseline", "avx2", "avx512")
SUPPORTED_ISAS = _ISAS[: BEST_ISA + 1]

ISA = os.environ.get("PROPCORE_ISA", "").lower().replace("-", "") or SUPPORTED_ISAS[-1]
if ISA not in SUPPORTED_ISAS:
    _fault = "needs instructions that this CPU lacks" if ISA in _ISAS else "is not a CPU variant"
    raise InputError(
        f"PROPCORE_ISA={os.environ['PROPCORE_ISA']} {_fault}; "
        f"unset it or use one of: {', '.join(SUPPORTED_ISAS)}"
    )
ISA_INDEX = _ISAS.index(ISA)
