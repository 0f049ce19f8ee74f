"""The arguments of the line kernels, from a row of a publication's table."""

from propcore import kit
from propcore_cellular import _line_kernel as kernel


def intercept_db(constant_db: float, frequency_slope: float, reference_hz: float = 1e9) -> kit.Term:
    """Return the loss at 1 m."""
    return kernel.intercept_db(
        constant_db=constant_db, frequency_slope=frequency_slope, reference_hz=reference_hz
    )


def line(
    state: str, slope: float, constant_db: float, frequency_slope: float, reference_hz: float = 1e9
) -> dict[str, kit.Operand]:
    """Return A log d + B + C log(f / reference) as the line of the state "los" or "nlos"."""
    return {
        f"{state}_db": intercept_db(constant_db, frequency_slope, reference_hz),
        f"{state}_slope": slope,
    }
