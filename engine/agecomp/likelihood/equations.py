"""The mixture's log-likelihood and its derivatives, in the papers' own equations.

Morton and Bravington (2003) write each as one sum over unaged fish and another over aged fish.
Here both are rows: an aged fish is a row that is impossible at every age but its own. So

    their s            is a row, with all that it shows, readings included
    N_s − n_s, n_as    are the rows' `weights`
    f(s|a) / f(s)      is `odds`, rows × ages
    f(a|s)             is `posterior`, rows × ages
    m_1a(s), m_2a(s)   are `slopes`, curves × rows × ages

A slope is the derivative of log f(s|a) by one curve's value at that age, such as μ_a or σ_a.
`jacobian` (ages × curves × parameters) carries it on to the parameters behind the curves.
`odds_slopes` is each slope times its odds. Whatever is "weighted" is times its row's weight.
"""

import numpy as np

from agecomp.arrays import Floats
from agecomp.likelihood.sightings import Table


def log_chances_given_age(seen: Table, outcome_logs: Floats) -> Floats:
    """The log of the chance of all that a row shows (Richards et al. 1992, eqs. [4.2] and [4.6]).

    `seen` is rows × outcomes, `outcome_logs` is outcomes × ages, and the result is rows × ages.
    """
    return seen @ outcome_logs


def chances_of_rows(chances_given_age: Floats, proportions: Floats) -> Floats:
    """f(s) = Σ p_a f(s|a), the chance of each row (Richards et al. 1992, eqs. [4.4] and [4.8]).

    For a length alone, this is eq. A3 of Morton and Bravington (2003).
    """
    return chances_given_age @ proportions


def log_likelihood(weights: Floats, row_logs: Floats) -> float:
    """Λ = Σ w log f(s) over the rows (Morton and Bravington 2003, eqs. 6, A4, A5 and A5a).

    A negative weight divides by a chance, which makes the likelihood conditional, as in A5a.
    """
    return float(weights @ row_logs)


def posterior_of_age(odds: Floats, proportions: Floats) -> Floats:
    """f(a|s) = p_a f(s|a) / f(s), by Bayes' rule (Morton and Bravington 2003, eq. A2)."""
    return odds * proportions


def expected_numbers(weighted_seen: Table, odds: Floats, proportions: Floats) -> Floats:
    """N*, the fish of each true age behind each outcome (Morton and Bravington 2003, eq. A8).

    `weighted_seen` is outcomes × rows, and the result is outcomes × ages.
    """
    return (weighted_seen @ odds) * proportions


# First derivatives.


def proportion_scores(weights: Floats, odds: Floats) -> Floats:
    """∂Λ/∂p_a = Σ w f(s|a) / f(s) (Morton and Bravington 2003, eq. A6).

    The paper's last term, −N, holds Σp at 1. It comes from `penalty.Penalty`.
    """
    return weights @ odds


def parameter_scores(odds_slopes: Floats, proportions: Floats, jacobian: Floats) -> Floats:
    """∂ log f(s)/∂θ = Σ f(a|s) m_a(s), for one fish of each row: rows × parameters.

    Morton and Bravington (2003) set its total to 0 to reach their eqs. A9 and A10.
    """
    by_curve = (proportions[:, None, None] * jacobian).transpose(1, 0, 2)
    scores = odds_slopes[0] @ by_curve[0]
    for own_slopes, own_jacobian in zip(odds_slopes[1:], by_curve[1:], strict=True):
        scores += own_slopes @ own_jacobian
    return scores


# Second derivatives. The paper's c_ab(s) is f(a|s) δ_ab − f(a|s) f(b|s). Its two parts are summed
# apart, which saves making an ages × ages matrix for every row.


def curvature_between_ages(weights: Floats, *scores: Floats) -> Floats:
    """The part of the Hessian from −f(a|s) f(b|s) (Morton and Bravington 2003, eqs. A13 to A18).

    `scores` are the gradient of one fish of each row: its odds, then any `parameter_scores`. For
    ∂²Λ/∂p_a∂p_b this part is the whole.
    """
    # A matrix times its own transpose takes half the work of any other product.
    rooted = np.concatenate(scores, axis=1)
    rooted *= np.sqrt(np.abs(weights))[:, None]
    curvature = -(rooted.T @ rooted)
    if weights.min() < 0:
        taken_out = rooted[weights < 0]
        curvature += 2 * (taken_out.T @ taken_out)
    return curvature


def cross_curvature(total_odds_slopes: Floats, jacobian: Floats) -> Floats:
    """The part of ∂²Λ/∂p_a∂θ from f(a|s) δ_ab (Morton and Bravington 2003, eqs. A14 and A15).

    `total_odds_slopes` is the weighted sum over the rows, as ages × curves. The result is ages ×
    parameters.
    """
    return (total_odds_slopes[:, None, :] @ jacobian)[:, 0]


def curvature_at_same_age(
    weights: Floats, odds_slopes: Floats, slopes: Floats, proportions: Floats
) -> Floats:
    """The part of ∂²Λ/∂θ² from f(a|s) δ_ab (Morton and Bravington 2003, eqs. A16 to A18).

    It is still by the curves' values: ages × curves × curves.
    """
    count = len(slopes)
    products = np.empty((len(proportions), count, count))
    for one in range(count):
        with_others = weights @ (odds_slopes[one] * slopes[one:])
        products[:, one, one:] = products[:, one:, one] = with_others.T
    return proportions[:, None, None] * products


def curvature_if_ages_known(expected: Floats, second: Floats) -> Floats:
    """The part of ∂²Λ/∂θ² from N* (Morton and Bravington 2003, eqs. A16 to A18).

    The paper subtracts this part, in a misprint. `expected` is N*, and `second` holds m_11, m_12
    and m_22, as outcomes × ages × curves × curves. The result is ages × curves × curves.
    """
    return np.einsum("oa,oakl->akl", expected, second)
