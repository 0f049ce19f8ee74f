"""Parameters, validity, `Model`, broadcasting and composition."""

from propcore.core._declare import define
from propcore.core._info import ModelInfo
from propcore.core._model import Model

__all__ = ["Model", "ModelInfo", "define"]
