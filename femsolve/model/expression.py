"""Arithmetic on `s` and `t` as a tree that can be evaluated on arrays and differentiated."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from femsolve.arrays import Array

FUNCTIONS: dict[str, Callable[..., Any]] = {
    "sin": np.sin, "cos": np.cos, "tan": np.tan, "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan,
    "sinh": np.sinh, "cosh": np.cosh, "tanh": np.tanh, "exp": np.exp, "log": np.log, "log10": np.log10,
    "sqrt": np.sqrt, "abs": np.abs, "sign": np.sign, "floor": np.floor, "ceil": np.ceil,
    "step": lambda x: np.heaviside(x, 1.0),
    "min": np.minimum, "max": np.maximum, "atan2": np.arctan2, "mod": np.mod,
}  # fmt: skip
TWO_ARGUMENTS = ("min", "max", "atan2", "mod")
_COMPARISONS: dict[str, Callable[..., Any]] = {
    "<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal,
}  # fmt: skip
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power, **_COMPARISONS, **FUNCTIONS,
}  # fmt: skip


class Expression(NamedTuple):
    """An operation on other values, or, without arguments, the variable that `operation` names."""

    operation: str
    arguments: tuple["Expression | float", ...] = ()
    variables: frozenset[str] = frozenset()
    depth: int = 1
    terms: int = 1


Value = Expression | float


def variable(name: str) -> Expression:
    return Expression(name, (), frozenset([name]))


def apply(operation: str, *arguments: Value) -> Value:
    """Build a node. Constants fold at once, so only what depends on a variable stays a tree."""
    trees = [argument for argument in arguments if isinstance(argument, Expression)]
    if not trees:
        with np.errstate(all="ignore"):
            return float(_OPERATIONS[operation](*arguments))
    if operation == "*" and 0.0 in arguments:
        return 0.0
    if (operation == "*" and 1.0 in arguments) or (operation == "+" and 0.0 in arguments):
        return trees[0]
    variables = frozenset().union(*(tree.variables for tree in trees))
    depth, terms = 1 + max(tree.depth for tree in trees), 1 + sum(tree.terms for tree in trees)
    return Expression(operation, arguments, variables, depth, terms)


def evaluate(value: Value, at: Array) -> Array:
    """The value where its one variable is `at`. What is undefined comes back as nan or inf."""
    known: dict[int, Any] = {}  # derivatives share subtrees

    def visit(node: Value) -> Any:
        if not isinstance(node, Expression):
            return node
        if not node.arguments:
            return at
        if id(node) not in known:
            known[id(node)] = _OPERATIONS[node.operation](*map(visit, node.arguments)) * 1.0
        return known[id(node)]

    with np.errstate(all="ignore"):
        return np.asarray(visit(value) + np.zeros(np.shape(at)))


def _partials(node: Expression) -> tuple[Value, Value]:
    """The derivatives of an operation by its first and its second argument."""
    f, a, b = apply, node.arguments[0], node.arguments[-1]

    def root(power: float, sign: str) -> Value:
        return f("^", f(sign, 1.0, f("*", a, a)), power)

    def over_radius(top: Value) -> Value:
        return f("/", top, f("+", f("*", a, a), f("*", b, b)))

    rules: dict[str, Callable[[], tuple[Value, Value]]] = {
        "+": lambda: (1.0, 1.0),
        "-": lambda: (1.0, -1.0),
        "*": lambda: (b, a),
        "/": lambda: (f("/", 1.0, b), f("/", f("*", -1.0, node), b)),
        "^": lambda: (f("*", b, f("^", a, f("-", b, 1.0))), f("*", node, f("log", a))),
        "sin": lambda: (f("cos", a), 0.0),
        "cos": lambda: (f("*", -1.0, f("sin", a)), 0.0),
        "tan": lambda: (f("+", 1.0, f("*", node, node)), 0.0),
        "asin": lambda: (root(-0.5, "-"), 0.0),
        "acos": lambda: (f("*", -1.0, root(-0.5, "-")), 0.0),
        "atan": lambda: (root(-1.0, "+"), 0.0),
        "sinh": lambda: (f("cosh", a), 0.0),
        "cosh": lambda: (f("sinh", a), 0.0),
        "tanh": lambda: (f("-", 1.0, f("*", node, node)), 0.0),
        "exp": lambda: (node, 0.0),
        "log": lambda: (f("/", 1.0, a), 0.0),
        "log10": lambda: (f("/", float(np.log10(np.e)), a), 0.0),
        "sqrt": lambda: (f("/", 0.5, node), 0.0),
        "abs": lambda: (f("sign", a), 0.0),
        "min": lambda: (f("<", a, b), f(">=", a, b)),
        "max": lambda: (f(">", a, b), f("<=", a, b)),
        "atan2": lambda: (over_radius(b), over_radius(f("*", -1.0, a))),
        "mod": lambda: (1.0, f("*", -1.0, f("floor", f("/", a, b)))),
    }
    return rules[node.operation]() if node.operation in rules else (0.0, 0.0)


def derivative(value: Value) -> Value:
    """The derivative between the jumps and kinks that `switches` finds."""
    known: dict[int, Value] = {}

    def visit(node: Value) -> Value:
        if not isinstance(node, Expression):
            return 0.0
        if not node.arguments:
            return 1.0
        if id(node) not in known:
            total: Value = 0.0
            for partial, argument in zip(_partials(node), node.arguments, strict=False):
                if isinstance(argument, Expression):
                    total = apply("+", total, apply("*", partial, visit(argument)))
            known[id(node)] = total
        return known[id(node)]

    return visit(value)


def switches(value: Value) -> Iterator[Value]:
    """Piecewise constant expressions that change wherever `value` may jump or kink."""
    if not isinstance(value, Expression):
        return
    if value.operation in _COMPARISONS or value.operation in ("floor", "ceil", "step"):
        yield value
    elif value.operation in ("abs", "sign"):
        yield apply("step", *value.arguments)
    elif value.operation in ("min", "max"):
        yield apply("<", *value.arguments)
    elif value.operation == "mod":
        yield apply("floor", apply("/", *value.arguments))
    for argument in value.arguments:
        yield from switches(argument)


def breakpoints(value: Value, grid: Array) -> Array:
    """Where `value` jumps or kinks, found to round-off between the points of a grid."""
    found = [np.empty(0)]
    for switch in switches(value):
        state = evaluate(switch, grid)
        change = np.flatnonzero(state[1:] != state[:-1])
        low, high = grid[change], grid[change + 1]
        for _ in range(60 if len(change) else 0):
            middle = (low + high) / 2
            same = evaluate(switch, middle) == state[change]
            low, high = np.where(same, middle, low), np.where(same, high, middle)
        found.append(high)
    return np.unique(np.concatenate(found))
