"""One Gauss-Newton step of the joint fit, with the posterior covariance.

Each event's two unknowns are eliminated, which leaves a dense system in the unknowns of the sites
and the region. So the work grows in proportion to the number of events.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from kappadb.science.arrays import Array
from kappadb.science.joint.model import (
    CORNER,
    FALLOFF,
    IN_SPECTRA,
    STRESS,
    TERM,
    TREND,
    Model,
    State,
)
from kappadb.science.joint.network import sum_by

KAPPA_DOUBT_S = 1.0
"""The prior on kappa0, which is as good as none."""
BLOCK_EVENTS = 256


@dataclass
class Evidence:
    """What a path's records say of its spectrum m: ln likelihood = pull.m - m' precision m / 2."""

    precision: Array
    pull: Array


@dataclass
class Posterior:
    """Parts of the posterior covariance."""

    shared: Array
    """Among the unknowns of the sites, the region and the common shape, in that order."""
    events: Array
    crossed: Array
    """Between each path's event and its ``local`` unknowns."""
    local: Array
    """The places in ``shared`` of each site's unknowns, followed by the region's."""
    site: Array
    event: Array

    def of_paths(self, paths: slice | Array) -> Array:
        """Among all that enters each path's spectrum: its event, the region, and its site."""
        width = self.local.shape[1] - TREND - 1
        keep = np.r_[width : width + IN_SPECTRA, :width]
        sites, site = np.unique(self.site[paths], return_inverse=True)
        places, crossed = self.local[sites][:, keep], self.crossed[paths][:, :, keep]
        own = self.shared[places[:, :, None], places[:, None, :]][site]
        return np.block([[self.events[self.event[paths]], crossed], [crossed.mT, own]])


def step(model: Model, state: State, evidence: Evidence, held: float | None = None) -> Posterior:
    """Move the state toward the posterior's centre, and note the scatter that is left.

    ``held`` fixes the regional ln stress drop.
    """
    network, sources = model.network, model.sources(state)
    (sites, width), events, regional = state.sites.shape, len(state.events), len(state.region)
    region = sites * width + np.arange(regional)
    local = np.hstack([np.arange(sites * width).reshape(sites, -1), np.tile(region, (sites, 1))])

    # Sums over paths. The last column of each is the gradient.
    by_event, by_site = np.zeros((events, 6, 7)), np.zeros((sites, width, width + IN_SPECTRA + 1))
    bending = np.zeros((events, len(model.decay), 2))
    coupling = np.empty((len(network.event), 2, width))
    for block in network.blocks():
        paths, precision = block.paths, evidence.precision[block.paths]
        design = model.design(sources, paths)
        predicted = model.predict(state, sources, paths)
        weighted = precision @ np.dstack([design, -predicted])
        weighted[:, :, -1] += evidence.pull[paths]
        event = network.event[paths]
        count = event[-1] - event[0] + 1
        by_event[event[0] : event[-1] + 1] += sum_by(event - event[0], count, design.mT @ weighted)
        bending[event[0] : event[-1] + 1] += sum_by(event - event[0], count, weighted[:, :, :2])
        projected = model.site_design.T @ weighted
        coupling[paths] = projected[:, :, :2].mT
        by_site[:, :, width:] += sum_by(network.site[paths], sites, projected[:, :, 2:])
    summed = sum_by(network.site, sites, evidence.precision)
    by_site[:, :, :width] = model.site_design.T @ summed @ model.site_design

    normal, gradient = _priors(model, state)
    if held is not None:
        normal[region[STRESS], region[STRESS]] += 1e8
        gradient[region[STRESS]] += 1e8 * (held - state.region[STRESS])
    own, spectral = local[:, :width], region[:IN_SPECTRA]
    normal[own[:, :, None], own[:, None, :]] += by_site[:, :, :width]
    normal[own.ravel()[:, None], spectral] += by_site[:, :, width:-1].reshape(-1, IN_SPECTRA)
    normal[spectral[:, None], own.ravel()] = normal[own.ravel()[:, None], spectral].T
    normal[spectral[:, None], spectral] += by_event[:, 2:, 2:-1].sum(axis=0)
    gradient[own] += by_site[:, :, -1]
    gradient[spectral] += by_event[:, 2:, -1].sum(axis=0)

    # The events' priors. Each stress residual is one more observation, with these derivatives.
    ln_stress, by_corner = model.ln_stresses(state, sources)
    model.size = model.ln_moments(sources) - model.ln_moments(sources).mean()
    residual = model.stress_residuals(state, ln_stress)
    derivatives = np.zeros((events, 2 + regional))
    by_moment = 1 - state.region[TREND]
    derivatives[:, CORNER], derivatives[:, 2 + STRESS] = 3 + by_moment * (by_corner - 3), -1
    derivatives[:, 2 + TREND] = -model.size
    by_falloff = -(model.plateau_weights * sources[2]).sum(axis=1)
    derivatives[:, 2 + FALLOFF] = by_moment * by_falloff
    weighted = derivatives / model.stresses.covariance()[:, 0]
    rows = weighted[:, :2, None] * derivatives[:, None, :]
    rows[:, :, :6] += by_event[:, :2, :6]
    pulls = by_event[:, :2, -1] - weighted[:, :2] * residual[:, None]
    # A moment depends on the corner too. Without a prior that draws the moments toward their
    # mean, a narrow range of magnitudes would bias the fall-off by -0.1 to -0.2.
    inward = -model.size / max(model.size.var(), 0.25)
    pulls[:, CORNER] += inward * (by_corner - 3)
    gradient[region[FALLOFF]] += inward @ by_falloff
    term_precision = 1 / model.terms.covariance()[:, 0, 0]
    rows[:, TERM, TERM] += term_precision
    pulls[:, TERM] -= term_precision * state.events[:, TERM]
    normal[region[:, None], region] += weighted[:, 2:].T @ derivatives[:, 2:]
    gradient[region] -= residual @ weighted[:, 2:]
    alone = np.linalg.inv(rows[:, :, :2])
    # The corners are integrated out, not fitted. Fitting would favour low corners and steep
    # fall-offs, under which a corner can follow more of the scatter.
    penalty = (sources[3:] * (bending @ alone[:, :, CORNER, None])[:, :, 0]).sum(axis=2)
    pulls[:, CORNER] -= penalty[0]
    gradient[region[FALLOFF]] -= penalty[1].sum()

    def couplings() -> Iterator[tuple[slice, slice, Array]]:
        """Some events, their paths, and their rows of the normal matrix outside their own block."""
        for first in range(0, events, BLOCK_EVENTS):
            some = slice(first, min(first + BLOCK_EVENTS, events))
            paths = slice(*np.searchsorted(network.event, [some.start, some.stop]))
            dense = np.zeros((some.stop - first, 2, len(gradient)))
            event = network.event[paths, None] - first
            dense[event, :, own[network.site[paths]]] = coupling[paths].mT
            dense[:, :, region] = rows[some, :, 2:]
            yield some, paths, dense

    for some, _, dense in couplings():
        solved = (alone[some] @ dense).reshape(-1, len(gradient))
        normal -= dense.reshape(solved.shape).T @ solved
        gradient -= pulls[some].ravel() @ solved
    shared = _inverse(normal)
    change = shared @ gradient

    moves, covariance = np.empty((events, 2)), np.empty((events, 2, 2))
    crossed, with_region = (
        np.empty((len(coupling), 2, width + regional)),
        np.empty((events, 2, regional)),
    )
    for some, paths, dense in couplings():
        solved = alone[some] @ dense
        moves[some] = (alone[some] @ pulls[some, :, None])[:, :, 0] - solved @ change
        cross = -(solved.reshape(-1, len(change)) @ shared).reshape(solved.shape)
        covariance[some] = alone[some] - cross @ solved.mT
        event = network.event[paths, None] - some.start
        crossed[paths], with_region[some] = (
            cross[event, :, local[network.site[paths]]].mT,
            cross[:, :, region],
        )

    # A long step would leave the range in which the source shape is nearly linear.
    share = 1 / max(1, abs(change[region[STRESS]]) / 1.0, abs(change[region[FALLOFF]]) / 0.3)
    change, moves = share * change, share * moves
    moves[:, CORNER] = np.clip(moves[:, CORNER], -0.6, 0.6)
    state.events += moves
    state.sites += change[own]
    state.region += change[region]
    state.common += change[region[-1] + 1 :]
    state.corner_variance = np.minimum(alone[:, CORNER, CORNER], 1.0)

    among = np.block(
        [
            [covariance, with_region],
            [
                with_region.mT,
                np.broadcast_to(shared[np.ix_(region, region)], (events, regional, regional)),
            ],
        ]
    )
    residual = model.stress_residuals(state, ln_stress + derivatives[:, CORNER] * moves[:, CORNER])
    residual += derivatives[:, 2 + FALLOFF] * change[region[FALLOFF]]
    model.stresses.observe_posterior(
        residual[:, None], derivatives[:, None] @ among @ derivatives[:, :, None]
    )
    model.terms.observe_posterior(state.events[:, TERM:], covariance[:, TERM:, TERM:])
    shape, common = own[:, 1:], np.arange(region[-1] + 1, len(change))
    between, of_common = shared[shape[:, :, None], common], shared[np.ix_(common, common)]
    apart = shared[shape[:, :, None], shape[:, None, :]] - between - between.mT + of_common
    model.shapes.observe_posterior(state.sites[:, 1:] - state.common, apart)
    model.common.observe_posterior(state.common[None], of_common[None])
    return Posterior(shared, covariance, crossed, local, network.site, network.event)


def _priors(model: Model, state: State) -> tuple[Array, Array]:
    """The normal matrix and the gradient of the priors on sites, region and common shape."""
    (sites, width), regional = state.sites.shape, len(state.region)
    own, region = np.arange(sites * width).reshape(sites, -1), sites * width + np.arange(regional)
    shape, common = own[:, 1:], region[-1] + np.arange(1, width)
    normal = np.zeros((common[-1] + 1,) * 2)
    normal[own[:, 0], own[:, 0]] = KAPPA_DOUBT_S**-2
    normal[region, region] = model.doubt**-2
    precision = np.linalg.inv(model.shapes.covariance())
    normal[shape[:, :, None], shape[:, None, :]] = precision
    normal[shape[:, :, None], common] = normal[common, shape[:, :, None]] = -precision
    normal[np.ix_(common, common)] = precision.sum(axis=0) + np.linalg.inv(
        model.common.covariance()[0]
    )
    return normal, -normal @ np.r_[state.sites.ravel(), state.region - model.mean, state.common]


def _inverse(normal: Array) -> Array:
    """The inverse of a positive definite matrix, which is overwritten."""
    factor, failed = lapack.dpotrf(normal.T, overwrite_a=True)
    if failed:
        raise np.linalg.LinAlgError("the normal matrix is not positive definite")
    upper = lapack.dpotri(factor, overwrite_c=True)[0]
    return upper + np.triu(upper, 1).T
