"""The one likelihood behind every fit: a mixture over true ages.

A fish has true age a with chance p_a. Given that age, what it shows (its length, and each
reader's reading) has chances that multiply. So the log-likelihood is

    Σ_i w_i log Σ_a p_a Π_t P_t(what row i shows | a)

where a row i is a distinct kind of fish, w_i is how many there are, and t runs over the terms.
With a term for length and one for an exact age, this is eq. A5 of Morton and Bravington (2003).
With a term for each reader, it is the log of eq. 4.5 of Richards et al. (1992).

Read the modules in this order:

    equations   the likelihood and its derivatives, as the papers give them
    curves      parameters, and the curves that turn them into a value at each age
    terms       tables of the log chance of each outcome at each age, made from curves
    differences numerical derivatives, for the few tables that have no exact ones
    blocks      the rows, a few hundred at a time, with `sightings` for what each row shows
    mixture     the sum over all blocks, with `chances` for its value, `sums` for its derivatives,
                `slopes` for the chain rule and `penalty` for Σp = 1
    newton      the optimiser, with `steps` for each of its steps
    fit         a fitted mixture, with its covariance and warnings
    profile     profile-likelihood intervals, with `profile_search` to find each limit, and
                `quick_profile` for those of proportions near 0
    simplex     a quicker fit, for proportions alone, with `quick_simplex` for a bootstrap's
"""
