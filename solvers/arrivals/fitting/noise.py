"""How errors are shared between neighbouring places, and how little the residuals tell of that.

A covariance is a correlation in space plus a nugget, times a scale that may grow with distance.
No one covariance is chosen. Each of a grid is weighted by its restricted likelihood, so that the
error of a weighted sum of the times is a mixture of t distributions.
"""

import numpy as np
from scipy import special
from scipy.optimize import brentq

from ...arrays import Array
from .blocks import Blocks
from .correlations import in_space, of_shape

#: The variance of an average block's own error over that of the shared one.
_NUGGETS = np.geomspace(1e-4, 30, 12)
#: The residuals are weighed as if they had independent errors of this share of their variance
#: more. Otherwise very smooth ones fit no covariance of the grid, and seem to tell far too much.
_BLUR = 0.02
#: The errors' size is one of these powers of distance.
_GROWTHS = np.array([0.0, 0.5, 1.0])
_GROWTH_PRIOR = np.array([0.7, 0.15, 0.15])


class Noise:
    """What is known of the errors, once the columns of `design` have been fitted to the times.

    The first column is constant and the second is the distance. Arrays over the grid are
    correlations × growths × nuggets. Each block's mean is taken times the root of its share.
    With an `origin`, the residuals may also be the front's own shape.
    """

    def __init__(
        self, blocks: Blocks, points: Array, design: Array, time: Array, origin: Array | None = None
    ) -> None:
        self._blocks = blocks
        self._root = np.sqrt(blocks.counts / blocks.counts.mean())
        centres = blocks.means(points)
        kinds = [in_space(centres)] + (
            [] if origin is None else [of_shape(centres, centres - origin)]
        )
        correlations, prior = map(np.concatenate, zip(*kinds, strict=True))
        # One diagonalisation serves every nugget and every growth.
        strengths, self._modes = np.linalg.eigh(correlations * np.outer(self._root, self._root))
        self._variances = np.maximum(strengths, 0)[:, :, None] + _NUGGETS
        along = (design[:, 1] - design[:, 1].min()) / np.ptp(design[:, 1])
        self._scales = (0.1 + blocks.means(along)) ** _GROWTHS[:, None]

        residuals = time - design @ np.linalg.lstsq(design, time, rcond=1e-7)[0]
        self._within = residuals - blocks.means(residuals)[blocks.of]
        basis = _span(blocks.means(design) * self._root[:, None])
        rest = blocks.means(residuals) * self._root
        rest -= basis @ (basis.T @ rest)
        self._freedom = len(blocks) - basis.shape[1]
        size = float(np.linalg.norm(rest))
        likelihood, sizes = self._restricted_fit(basis, rest / (size or 1))
        self._sizes = size * sizes
        chances = np.exp(likelihood - likelihood.max()) * prior[:, None, None]
        chances *= _GROWTH_PRIOR[:, None]
        self._chances = chances / chances.sum()

    def margin(self, weights: Array, further: float = 0.0) -> float:
        """The error of weights·time is within this 95 times in 100. `further` is more variance."""
        blocks = self._blocks
        loads = (blocks.sums(weights) / self._root * self._scales) @ self._modes
        unseen = np.sum(((weights - blocks.means(weights)[blocks.of]) * self._within) ** 2)
        variances = self._sizes**2 * (loads**2 @ self._variances) + unseen + further
        likely = self._chances > 1e-6
        chances, errors = self._chances[likely], np.sqrt(variances[likely]) + 1e-100

        def excess(log_margin: float) -> float:
            return chances @ (special.stdtr(self._freedom, np.exp(log_margin) / errors) - 0.975)

        return float(np.exp(brentq(excess, np.log(errors.min()), np.log(20 * errors.max()))))

    def draws(self, count: int) -> Array:
        """Rows of errors that the blocks' means might have had. They are the same at each call."""
        random = np.random.default_rng(0)
        chosen = np.searchsorted(np.cumsum(self._chances), (np.arange(count) + 0.5) / count)
        correlation, growth, nugget = np.unravel_index(chosen, self._chances.shape)
        errors = random.standard_normal((count, len(self._root)))
        for each in np.unique(correlation):
            rows, modes = correlation == each, self._modes[each]
            # The symmetric root, which does not depend on the signs that the modes came with.
            deviations = np.sqrt(self._variances[each, :, nugget[rows]])
            errors[rows] = (errors[rows] @ modes * deviations) @ modes.T
        doubt = np.sqrt(self._freedom / random.chisquare(self._freedom, count))
        sizes = self._sizes.ravel()[chosen] * doubt
        return errors * sizes[:, None] * self._scales[growth] / self._root

    def _restricted_fit(self, basis: Array, rest: Array) -> tuple[Array, Array]:
        """The logarithm of the restricted likelihood, and the errors' size that attains it."""
        columns = np.column_stack([basis, rest]) / self._scales[..., None]
        turned = self._modes.swapaxes(1, 2)[:, None] @ columns
        count = columns.shape[-1]
        products = (turned[..., None] * turned[..., None, :]).reshape(*turned.shape[:3], -1)
        grams = (1 / self._variances.swapaxes(1, 2)[:, None]) @ products
        grams = grams.reshape(*grams.shape[:3], count, count) + 1e-13 * np.eye(count)
        precisions = (1 / self._variances).mean(axis=1)[:, None]
        grams[..., -1, -1] += _BLUR * precisions * (self._scales**-2).mean(axis=1)[:, None]
        pivots = np.diagonal(np.linalg.cholesky(grams), axis1=-2, axis2=-1)
        likelihood = (
            -np.log(self._variances).sum(axis=1)[:, None] / 2
            - np.log(self._scales).sum(axis=1)[:, None]
            - np.log(pivots[..., :-1]).sum(axis=-1)
            - self._freedom * np.log(pivots[..., -1])
        )
        return likelihood, pivots[..., -1] / np.sqrt(self._freedom)


def _span(columns: Array) -> Array:
    """Orthonormal columns that span these, without those that only rounding tells apart."""
    basis, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return basis[:, sizes > 1e-7 * sizes[0]]
