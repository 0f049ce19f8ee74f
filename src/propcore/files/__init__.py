"""Text, values and tables as people save them, and safe writing. Internal."""

from propcore.files._quantity import parse_quantity
from propcore.files._table import Table, read_table
from propcore.files._text import read_text
from propcore.files._writing import atomic_write, write_csv

__all__ = ["Table", "atomic_write", "parse_quantity", "read_table", "read_text", "write_csv"]
