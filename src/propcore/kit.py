"""The names with which a compiled model is declared. See docs/plugins.md."""

from propcore._user_data import DataFile, UserData
from propcore.core._declare import declare
from propcore.core._definition import Draw, Form, Limit
from propcore.core._handles import PROFILE, Resource
from propcore.core._parameters import (
    ANY,
    LOS,
    NON_NEGATIVE,
    POSITIVE,
    Choice,
    Interval,
    Number,
    Numbers,
    Setting,
    percentage,
)
from propcore.native import Kernel
from propcore.native._arithmetic import add, by_state, larger, multiply, shortcut, slant_m, subtract
from propcore.native._profile import profile_length_m
from propcore.native._terms import Operand, Term

__all__ = [
    "ANY",
    "LOS",
    "NON_NEGATIVE",
    "POSITIVE",
    "PROFILE",
    "Choice",
    "DataFile",
    "Draw",
    "Form",
    "Interval",
    "Kernel",
    "Limit",
    "Number",
    "Numbers",
    "Operand",
    "Resource",
    "Setting",
    "Term",
    "UserData",
    "add",
    "by_state",
    "declare",
    "larger",
    "multiply",
    "percentage",
    "profile_length_m",
    "shortcut",
    "slant_m",
    "subtract",
]
