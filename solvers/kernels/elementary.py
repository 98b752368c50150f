"""exp and log1p as polynomials, which vectorise where calls to the C library do not."""

import math
from typing import Any

from numba import types
from numba.extending import intrinsic

from solvers.kernels.jit import inline

_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_LOG2_E = 1 / math.log(2)
_C = tuple(1 / math.factorial(k) for k in range(14))


@intrinsic
def _power_of_two(_: Any, rounded: Any) -> Any:
    """2^k, from k + _ROUNDER."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        integer = context.get_value_type(types.int64)
        biased = builder.add(builder.bitcast(arguments[0], integer), integer(1023))
        return builder.bitcast(builder.shl(biased, integer(52)), context.get_value_type(types.float64))

    return types.float64(types.float64), generate


@inline
def exp(x: float) -> float:
    """e^x to within two units in the last place, saturating at x = -700 and 700. NaN stays NaN."""
    x = -700.0 if x < -700.0 else x
    x = 700.0 if x > 700.0 else x
    rounded = x * _LOG2_E + _ROUNDER
    k = rounded - _ROUNDER
    r = (x - k * _LN2_HIGH) - k * _LN2_LOW
    # Taylor's series for |r| <= ln(2)/2, grouped so that its parts are evaluated side by side.
    r2 = r * r
    r4 = r2 * r2
    low = (_C[2] + r * _C[3]) + r2 * (_C[4] + r * _C[5])
    middle = (_C[6] + r * _C[7]) + r2 * (_C[8] + r * _C[9])
    high = (_C[10] + r * _C[11]) + r2 * (_C[12] + r * _C[13])
    return (1.0 + (r + r2 * (low + r4 * (middle + r4 * high)))) * _power_of_two(rounded)


@inline
def log1p(x: float) -> float:
    """log(1 + x) for 0 <= x <= 1, as 2 atanh(x / (2 + x))."""
    s = x / (2.0 + x)
    z = s * s if s > 1e-9 else 0.0  # squaring a tiny s would make a subnormal number, which is slow
    z2 = z * z
    even = 1 / 25 + z2 * (1 / 29 + z2 * (1 / 33))
    even = 1 / 5 + z2 * (1 / 9 + z2 * (1 / 13 + z2 * (1 / 17 + z2 * (1 / 21 + z2 * even))))
    odd = 1 / 23 + z2 * (1 / 27 + z2 * (1 / 31))
    odd = 1 / 3 + z2 * (1 / 7 + z2 * (1 / 11 + z2 * (1 / 15 + z2 * (1 / 19 + z2 * odd))))
    return 2.0 * (s + s * (z * odd + z2 * even))
