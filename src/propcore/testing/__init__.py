"""The checks that every model must pass, for ours and for any plugin's."""

from propcore.testing._checks import check_model

__all__ = ["check_model"]
