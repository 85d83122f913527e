"""Zolotarev's integral for the density at many points of one law, on a grid that they all share.

His g(r) is (y cos A)^(alpha / (alpha - 1)) times a function of r alone, which is tabulated once, in
blocks as the points need them. The integrand is analytic in a strip, so the trapezoid rule converges
geometrically. Its even and odd nodes give two coarser sums, whose gap is about the square root of the error.
"""

import math

import numpy as np

from stablefit.jit import vectors
from stablefit.jit.decorators import lean_helper, lean_kernel
from stablefit.laws.stable.zolotarev import Angles, angles, exponent
from stablefit.util.arrays import Array

_NODES, _BLOCKS = 32, 192  # nodes in a block, and blocks in the table
_STEP = 0.2  # in log g, where that is steepest
_NEAR_ONE = 0.01  # in alpha, where that is too steep
_LARGEST_GAP = 1e-8
_NEGLIGIBLE = 1e-16
_FARTHEST = 300.0  # in the logarithm of y's factor
_G, _JACOBIAN = 0, _NODES  # where each starts, in a block's row of the table


@lean_helper
def _fill_block(law: Angles, first: float, step: float, row: Array) -> None:
    for k in range(_NODES):
        row[_G + k], row[_JACOBIAN + k] = exponent(law, 1.0 / law.cos_a, first + step * k)


@lean_helper
def _integrate(law: Angles, factor: float, step: float, table: Array, terms: Array) -> float:
    """The integral of g exp(-g), or NaN. A block of the table is unfilled while its first entry is zero."""
    # First find the block in which g passes 1, then add up the blocks from there on, then those before it.
    block, heading, start, even, odd = _BLOCKS // 2, 0, -1, 0.0, 0.0
    while 0 <= block < _BLOCKS:
        row = table[block]
        if row[_G] == 0.0:
            _fill_block(law, step * _NODES * (block - _BLOCKS // 2), step, row)
        first, last = factor * row[_G], factor * row[_G + _NODES - 1]
        if start < 0:
            if first > 1.0 and heading <= 0:
                block, heading = block - 1, -1
                continue
            if last < 1.0 and heading >= 0:
                block, heading = block + 1, 1
                continue
            start, heading = block, 1
        for k in range(_NODES):
            g = factor * row[_G + k]
            terms[k] = g * vectors.exp(-g) * row[_JACOBIAN + k] if g < 690.0 else 0.0
        for k in range(0, _NODES, 2):
            even += terms[k]
            odd += terms[k + 1]
        # What is left is at most its highest value times its angle.
        edge = step * _NODES * (block - _BLOCKS // 2 + (heading > 0))
        height = first if heading < 0 else (1.0 + last) * vectors.exp(-last)
        if not height * law.width <= _NEGLIGIBLE * step * (even + odd) * (1.0 + vectors.exp(heading * edge)):
            block += heading
        elif heading > 0:
            block, heading = start - 1, -1
        else:
            return step * (even + odd) if abs(even - odd) < _LARGEST_GAP * (even + odd) else math.nan
    return math.nan


@lean_kernel
def _evaluate(
    u: Array, alphas: Array, betas: Array, s1: bool, table: Array, terms: Array, out: Array
) -> None:
    for j in range(alphas.size):
        alpha, beta = alphas[j], betas[j]
        if abs(alpha - 1.0) <= _NEAR_ONE:
            continue
        tan = math.sin(math.pi / 2 * (alpha if alpha < 1.0 else 2.0 - alpha)) / math.sin(
            math.pi / 2 * (1.0 - alpha)
        )
        power, offset = alpha / (alpha - 1.0), 0.0 if s1 else beta * tan
        step = _STEP / (
            power if alpha > 1.0 else 1.0 - power if alpha > 0.5 else 2.0
        )  # bounds on d log g / dr
        for side in range(-1, 2, 2):
            law = angles(alpha, side * beta, tan)
            for block in range(_BLOCKS):
                table[block, _G] = 0.0
            for i in range(u.size):
                y = side * (u[i] + offset)
                log_y = math.log(y * law.cos_a) if y > 0.0 else math.inf
                if abs(power * log_y) < _FARTHEST and abs(log_y) < 20.0:
                    total = _integrate(law, math.exp(power * log_y), step, table, terms)
                    out[j, i] = math.log(total * abs(power) / (math.pi * y))


def worthwhile(count: int, alpha: float, beta: float) -> bool:
    """Whether the grid serves this law, and repays its cost at so many points."""
    gap = abs(alpha - 1)
    return 0.1 <= alpha < 2 and gap > _NEAR_ONE and abs(beta) < 1 and count > 6 + max(alpha, 1) / gap / 2


def log_pdf(u: Array, alphas: Array, betas: Array, s1: bool) -> Array:
    """log f at the vector u, with a row for each standard S1 (or S0) law. NaN where the grid fails."""
    out = np.full((alphas.size, u.size), np.nan)
    _evaluate(u, alphas, betas, s1, np.empty((_BLOCKS, 2 * _NODES)), np.empty(_NODES), out)
    return out
