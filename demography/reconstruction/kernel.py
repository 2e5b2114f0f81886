"""The log posterior density and its gradient, compiled.

The model's inputs lie end to end in one vector, on the scale on which their priors are normal: log fertility, logit
survival, migration, log baseline, log SRB. The sampler's position holds a scaled deviation for each free input, and
then the log of each quantity's standard deviation. `space` explains the scale.

The gradient is found in reverse: `_census_terms` gives the derivative of the density by each projected count, and
`_project_backward` carries it back through the steps to the inputs.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]

FERTILITY, SURVIVAL, MIGRATION, POPULATION, SRB = range(5)

# error_model: a division by zero gives a density that the sampler rejects, not an exception.
compiled = njit(cache=True, nogil=True, error_model="numpy")


@compiled
def log_density(
    position: Array,
    initial: Array,  # every input, on its own scale
    centre: Array,  # the free inputs, on the normal scale
    information: Array,  # how much the censuses say of each free input
    free: Indices,  # where each free input lies in `initial`
    blocks: Indices,  # for each estimated quantity: which it is, and its first and one past its last free input
    priors: Array,  # for each estimated quantity: alpha, beta, centring
    shape: Indices,  # periods, sexes, age groups
    observed: Array,  # for each observation: log count, weight of the later step
    spans: Indices,  # for each observation: its first and one past its last entry in `cells`
    cells: Indices,  # where the cells of the earlier step lie among the projected counts
) -> tuple[float, Array]:
    size = len(free)
    gradient = np.zeros(len(position))
    inputs, slope, scale, shrinkage = initial.copy(), np.empty(size), np.empty(size), np.empty(size)
    log_census_sd, census_block = 0.0, 0
    for k in range(len(blocks)):
        variance, spread = np.exp(2 * position[size + k]), np.exp((1 - priors[k, 2]) * position[size + k])
        for i in range(blocks[k, 1], blocks[k, 2]):
            shrinkage[i] = 1 / (1 + variance * information[i])
            scale[i] = spread * np.sqrt(shrinkage[i])
            inputs[free[i]], slope[i] = _from_normal_scale(blocks[k, 0], centre[i] + scale[i] * position[i])
        if blocks[k, 0] == POPULATION:
            log_census_sd, census_block = position[size + k], k

    counts = np.empty((shape[0] + 1, shape[1], shape[2]))
    if not _project(inputs, counts):
        return -np.inf, gradient
    by_counts, by_inputs = np.zeros(counts.shape), np.zeros(len(inputs))
    density, gradient[size + census_block] = _census_terms(counts, log_census_sd, observed, spans, cells, by_counts)
    _project_backward(inputs, counts, by_counts, by_inputs)

    for k in range(len(blocks)):
        alpha, beta, centring = priors[k, 0], priors[k, 1], priors[k, 2]
        log_sd = position[size + k]
        precision = np.exp(-2 * log_sd)
        for i in range(blocks[k, 1], blocks[k, 2]):
            # deviation ~ Normal(0, sd^2), with the Jacobian of its scale.
            deviation = scale[i] * position[i]
            by_deviation = by_inputs[free[i]] * slope[i] - precision * deviation
            density -= precision * deviation**2 / 2 + centring * log_sd
            if information[i] > 0:
                density += np.log(shrinkage[i]) / 2
            gradient[i] = by_deviation * scale[i]
            through_scale = (shrinkage[i] - centring) * (1 + by_deviation * deviation)
            gradient[size + k] += precision * deviation**2 - 1 + through_scale
        # sd^2 ~ InvGamma(alpha, beta), with the Jacobian of the log.
        density -= 2 * alpha * log_sd + beta * precision
        gradient[size + k] += 2 * beta * precision - 2 * alpha
    return density, gradient


@compiled
def _from_normal_scale(quantity: int, value: float) -> tuple[float, float]:
    """An input on its own scale, and its derivative."""
    if quantity == MIGRATION:
        return value, 1.0
    if quantity == SURVIVAL:
        proportion = 1 / (1 + np.exp(-value))
        return proportion, proportion * (1 - proportion)
    positive = np.exp(value)
    return positive, positive


@compiled
def _split(inputs: Array, counts: Array) -> tuple[Array, Array, Array, Array, Array]:
    """Views of fertility, survival, migration, the baseline and SRB."""
    periods, sexes, groups = len(counts) - 1, counts.shape[1], counts.shape[2]
    a = periods * groups
    b = a + periods * sexes * (groups + 1)
    c = b + periods * sexes * groups
    d = c + sexes * groups
    return (
        inputs[:a].reshape(periods, groups),
        inputs[a:b].reshape(periods, sexes, groups + 1),
        inputs[b:c].reshape(periods, sexes, groups),
        inputs[c:d].reshape(sexes, groups),
        inputs[d:],
    )


@compiled
def _births(f: Array, s: Array, g: Array, n: Array, t: int) -> float:
    """B = 5/2 sum of (f(a) + f(a+1) s(a+1)) m(a) over women, where m = n (1 + g/2). The open group has no births."""
    births = 0.0
    for a in range(n.shape[2] - 1):
        births += 2.5 * (f[t, a] + f[t, a + 1] * s[t, 0, a + 1]) * n[t, 0, a] * (1 + g[t, 0, a] / 2)
    return births


@compiled
def _project(inputs: Array, n: Array) -> bool:
    """Fill n, by year, sex and age. False if a count is negative."""
    f, s, g, baseline, srb = _split(inputs, n)
    sexes, groups = baseline.shape
    for sex in range(sexes):
        for a in range(groups):
            n[0, sex, a] = baseline[sex, a]
    for t in range(len(srb)):
        births = _births(f, s, g, n, t)
        for sex in range(sexes):
            entering = births * (srb[t] if sex else 1.0) / (1 + srb[t])
            for a in range(groups):
                half = g[t, sex, a] * n[t, sex, a] / 2
                n[t + 1, sex, a] = entering * s[t, sex, a] + half  # n'(a) = s(a) m(a-1) + h(a)
                entering = n[t, sex, a] + half
            n[t + 1, sex, groups - 1] += entering * s[t, sex, groups]  # those who stay in the open group
            for a in range(groups):
                if n[t + 1, sex, a] < 0:
                    return False
    return True


@compiled
def _census_terms(
    counts: Array, log_sd: float, observed: Array, spans: Indices, cells: Indices, by_counts: Array
) -> tuple[float, float]:
    """log census ~ Normal(log projection, sd^2): its density and its derivative by log sd. Adds to `by_counts`."""
    n, by_n = counts.reshape(-1), by_counts.reshape(-1)
    step = counts.shape[1] * counts.shape[2]
    precision, squares = np.exp(-2 * log_sd), 0.0
    for j in range(len(observed)):
        before, after, weight = 0.0, 0.0, observed[j, 1]
        for i in range(spans[j, 0], spans[j, 1]):
            before += n[cells[i]]
            after += n[cells[i] + step]
        residual = observed[j, 0] - np.log(before)
        if weight > 0:
            residual -= weight * np.log(after / before)
        squares += precision * residual**2
        for i in range(spans[j, 0], spans[j, 1]):
            by_n[cells[i]] += precision * residual * (1 - weight) / before
            by_n[cells[i] + step] += precision * residual * weight / after
    return -squares / 2 - len(observed) * log_sd, squares - len(observed)


@compiled
def _project_backward(inputs: Array, n: Array, by_n: Array, by_inputs: Array) -> None:
    """The chain rule through `_project`, last step first. `by_x` is the derivative of the density by x."""
    f, s, g, baseline, srb = _split(inputs, n)
    by_f, by_s, by_g, by_baseline, by_srb = _split(by_inputs, n)
    sexes, groups = baseline.shape
    for t in range(len(srb) - 1, -1, -1):
        births, by_births = _births(f, s, g, n, t), 0.0
        for sex in range(sexes):
            share = (srb[t] if sex else 1.0) / (1 + srb[t])
            by_born = by_n[t + 1, sex, 0] * s[t, sex, 0]
            by_s[t, sex, 0] += by_n[t + 1, sex, 0] * births * share
            by_births += by_born * share
            by_srb[t] += by_born * births * (1.0 if sex else -1.0) / (1 + srb[t]) ** 2
        for sex in range(sexes):
            for a in range(groups):
                exposed = n[t, sex, a] * (1 + g[t, sex, a] / 2)
                by_survivors = by_n[t + 1, sex, min(a + 1, groups - 1)]
                by_s[t, sex, a + 1] += by_survivors * exposed
                by_exposed = by_survivors * s[t, sex, a + 1]
                if sex == 0 and a < groups - 1:
                    by_exposed += 2.5 * by_births * (f[t, a] + f[t, a + 1] * s[t, 0, a + 1])
                    by_f[t, a] += 2.5 * by_births * exposed
                    by_f[t, a + 1] += 2.5 * by_births * exposed * s[t, 0, a + 1]
                    by_s[t, 0, a + 1] += 2.5 * by_births * exposed * f[t, a + 1]
                by_half = by_exposed + by_n[t + 1, sex, a]
                by_g[t, sex, a] = by_half * n[t, sex, a] / 2
                by_n[t, sex, a] += by_exposed + by_half * g[t, sex, a] / 2
    for sex in range(sexes):
        for a in range(groups):
            by_baseline[sex, a] = by_n[0, sex, a]
