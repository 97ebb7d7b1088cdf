"""Random typed expressions of OpenQASM 3, each with a reference value that is computed on plain integers."""

import math
import operator
from collections.abc import Callable
from typing import NamedTuple

VARIABLES = {"u": ("uint", 3), "v": ("uint", 4), "s": ("int", 3), "b": ("bit", 3), "a": ("angle", 4)}
INT, BOOL = ("int", None), ("bool", 1)
BITWISE = {"&": operator.and_, "|": operator.or_, "^": operator.xor}
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul}
COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
EQUALITIES = {"==": operator.eq, "!=": operator.ne}


class Expression(NamedTuple):
    """`value` takes the values of the variables. That of an angle is its bit pattern."""

    text: str
    type: tuple
    value: Callable


def wrapped(value, of):
    kind, width = of
    if width is None:
        return value
    value %= 2**width
    return value - 2**width if kind == "int" and value >= 2 ** (width - 1) else value


def spelled(of):
    return of[0] if of in (INT, BOOL) else f"{of[0]}[{of[1]}]"


def _applied(template, of, function, *operands):
    text = template.format(*(operand.text for operand in operands))
    return Expression(text, of, lambda values: wrapped(int(function(*(x.value(values) for x in operands))), of))


def _variable(name):
    return Expression(name, VARIABLES[name], operator.itemgetter(name))


def _quotient(a, b):
    return math.trunc(a / b)


def _rotated(value, places, width):
    digits = format(value % 2**width, f"0{width}b")
    return int(digits[places % width :] + digits[: places % width], 2)


def _bit_level(rng, of, depth):
    """An operation that keeps the type of its operand."""
    x, k, width, choice = generate(rng, of, depth), rng.randrange(6), of[1], rng.randrange(7 if of[1] else 5)
    symbol = rng.choice(list(BITWISE))
    if choice == 0:
        return _applied("(~{})", of, operator.invert, x)
    if choice == 1:
        return _applied(f"({{}} {symbol} {{}})", of, BITWISE[symbol], x, generate(rng, of, depth))
    if choice == 2:
        return _applied(f"({{}} << {k})", of, lambda x: x << k, x)
    if choice == 3:
        return _applied(f"({{}} >> {k})", of, lambda x: x >> k, x)
    if choice == 4:
        name, shift = rng.choice([("<<", operator.lshift), (">>", operator.rshift)])
        return _applied(f"({{}} {name} {{}})", of, shift, x, generate(rng, ("uint", 2), 0))
    if choice == 5 and of[0] in ("bit", "uint"):
        return _applied(f"({{}} {symbol} {k % 2**width})", of, lambda x: BITWISE[symbol](x, k % 2**width), x)
    name, sign = rng.choice([("rotl", 1), ("rotr", -1)])
    return _applied(f"{name}({{}}, {k})", of, lambda x: _rotated(x, sign * k, width), x)


def _whole(rng, depth):
    return generate(rng, rng.choice([INT, INT, ("uint", 3), ("uint", 4), ("int", 3), ("int", 5)]), depth)


def _machine_integer(rng, depth):
    x, choice, k = _whole(rng, depth), rng.randrange(8), rng.choice([1, 2, 3, 4, 5, -2, -3])
    if choice < 3:
        symbol = rng.choice(list(ARITHMETIC))
        return _applied(f"({{}} {symbol} {{}})", INT, ARITHMETIC[symbol], x, _whole(rng, depth))
    if choice == 3:
        return _applied(f"({{}} / {k})", INT, lambda x: _quotient(x, k), x)
    if choice == 4:
        return _applied(f"({{}} % {k})", INT, lambda x: x - k * _quotient(x, k), x)
    if choice == 5:
        return _applied("(-{})", INT, operator.neg, x)
    if choice == 6:
        return _applied("int(popcount({}))", INT, int.bit_count, generate(rng, ("uint", 4), depth))
    return _applied("int({})", INT, int, generate(rng, rng.choice([BOOL, ("bit", 3), ("int", 3)]), depth))


def _angle(rng, of, depth):
    x, choice, k, width = generate(rng, of, depth), rng.randrange(6), rng.randrange(1, 6), of[1]
    if choice == 0:
        symbol = rng.choice("+-")
        return _applied(f"({{}} {symbol} {{}})", of, ARITHMETIC[symbol], x, generate(rng, of, depth))
    if choice == 1:
        return _applied("({1} * {0})", of, operator.mul, x, generate(rng, ("uint", width), 0))
    if choice == 2:
        return _applied(f"({{}} / uint[{width}]({k}))", of, lambda x: x // k, x)
    if choice == 3:
        return _applied("(-{})", of, operator.neg, x)
    if choice == 4:
        return _applied("({} + {})", of, lambda x, y: x + (y << width - 2), x, generate(rng, ("angle", 2), 0))
    radians = k / 7
    steps = generate(rng, ("uint", 2), 0)
    return _applied(f"angle[{width}]({radians} * {{}})", of, lambda n: round(radians * n / math.tau * 2**width), steps)


def _boolean(rng, depth):
    choice, symbol = rng.randrange(6), rng.choice([*COMPARISONS, *EQUALITIES])
    compare = (COMPARISONS | EQUALITIES)[symbol]
    if choice < 2:
        return _applied(f"({{}} {symbol} {{}})", BOOL, compare, _whole(rng, depth), _whole(rng, depth))
    if choice == 2:
        return _applied(f"({{}} {symbol} {{}})", BOOL, compare, *(generate(rng, ("angle", 4), depth) for _ in "ab"))
    if choice == 3:
        members = rng.sample(range(-2, 8), 4)
        return _applied(f"({{}} in {{{{{str(members)[1:-1]}}}}})", BOOL, members.__contains__, _whole(rng, depth))
    if choice == 4:
        symbol, join = rng.choice([("&&", lambda x, y: x and not y), ("||", lambda x, y: x or not y)])
        return _applied(f"({{}} {symbol} !{{}})", BOOL, join, *(generate(rng, BOOL, depth) for _ in "ab"))
    k = rng.randrange(-4, 4)
    return _applied(f"bool({{}}[{k}])", BOOL, lambda x: x >> k % 4 & 1, generate(rng, ("uint", 4), depth))


def _converted(rng, of, depth):
    """A cast or a slice."""
    kind, width = of
    if kind == "angle":
        return _applied(f"{spelled(of)}({{}})", of, lambda x: (x << width) >> 4, generate(rng, ("angle", 4), depth))
    if kind == "bit" and depth:
        source = generate(rng, ("uint", 4), depth)
        return _applied(f"{{}}[-1:-{width}]", of, lambda x: int(format(x, "04b")[:width][::-1], 2), source)
    return _applied(f"{spelled(of)}({{}})", of, int, _whole(rng, depth) if depth else _variable(rng.choice("uvs")))


def generate(rng, of, depth):
    """An expression of the type `of`, with operators up to that depth."""
    if depth == 0:
        names = [name for name in VARIABLES if VARIABLES[name] == of]
        if of == BOOL:
            k = rng.randrange(3)
            return _applied(f"bool({{}}[{k}])", BOOL, lambda x: x >> k & 1, _variable("b"))
        if of == INT and rng.random() < 0.5:
            literal = rng.randrange(12)
            return Expression(str(literal), INT, lambda _: literal)
        return _variable(names[0]) if names else _converted(rng, of, 0)
    if of == BOOL:
        return _boolean(rng, depth - 1)
    if rng.random() < 0.45:
        return _bit_level(rng, of, depth - 1)
    if of == INT:
        return _machine_integer(rng, depth - 1)
    return (_angle if of == ("angle", 4) else _converted)(rng, of, depth - 1)
