"""What other built-in families take from this one. It is not part of the public interface."""

from propcore_excess._gas_reference import attenuation as reference_gas_db_per_km
from propcore_excess._lines_kernel import line_sum
from propcore_excess._parameters import DRY_PRESSURE, TEMPERATURE

__all__ = ["DRY_PRESSURE", "TEMPERATURE", "line_sum", "reference_gas_db_per_km"]
