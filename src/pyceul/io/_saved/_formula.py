"""A traced function as a list of operations. Only those named here are ever run."""

import numpy as np

from pyceul._arguments import whole_number
from pyceul.io._saved._entries import ANY, Entries
from pyceul.taylor._formula import Formula
from pyceul.taylor._graph import MAX_NODES, Node

OPERAND_COUNTS = {
    **dict.fromkeys(("input", "literal"), 0),
    **dict.fromkeys(("negative", "sqrt", "exp", "expm1", "log", "log1p"), 1),
    **dict.fromkeys(("sin", "cos", "arctan", "tanh"), 1),
    **dict.fromkeys(("add", "multiply", "divide", "power", "arctan2"), 2),
}
_UNUSED = -1


def formula_entries(formula: Formula) -> Entries:
    nodes = formula.nodes
    arrays = {
        "operations": np.array([node.operation for node in nodes], np.bytes_),
        "operands": np.array([(*node.operands, _UNUSED, _UNUSED)[:2] for node in nodes], np.int64),
        "operation_values": np.array([node.value for node in nodes], np.float64),
    }
    return Entries({}, arrays)


def read_formula(entries: Entries, input_count: int) -> Formula:
    names = entries.array("operations", np.bytes_, ANY)
    count = whole_number("the number of operations", len(names), 1, MAX_NODES)
    rows = zip(
        (name.decode("ascii", "replace") for name in names.tolist()),
        entries.array("operands", np.int64, count, 2).tolist(),
        entries.finite("operation_values", count).tolist(),
        strict=True,
    )
    nodes = []
    for index, (name, operands, value) in enumerate(rows):
        if name not in OPERAND_COUNTS:
            raise ValueError(f"operation {index} is {name!r:.40}, which this pyceul does not know")
        used, unused = operands[: OPERAND_COUNTS[name]], operands[OPERAND_COUNTS[name] :]
        if not (all(0 <= i < index for i in used) and all(i == _UNUSED for i in unused)):
            raise ValueError(f"operation {index}, {name}, cannot have the operands {operands}")
        if name == "input" and value not in range(input_count):
            raise ValueError(f"operation {index} asks for input {value:g} of {input_count}")
        nodes.append(Node(name, tuple(used), value))
    return Formula(tuple(nodes))
