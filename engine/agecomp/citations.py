"""The works that agecomp follows, and the sentences of a report's Methods that cite them."""

from dataclasses import dataclass

BERG_KRISTENSEN = (
    "Berg, C.W. and Kristensen, K. (2012). Spatial age-length key modelling using continuation"
    " ratio logits. Fisheries Research 129–130: 119–126."
)
CANDY = (
    "Candy, S.G. (2008). Estimation of effective sample size for catch-at-age and"
    " catch-at-length data using simulated data from the Dirichlet-multinomial distribution."
    " CCAMLR Science 15."
)
CHAPMAN_ROBSON = (
    "Chapman, D.G. and Robson, D.S. (1960). The analysis of a catch curve. Biometrics 16: 354–368."
)
FRANCIS = (
    "Francis, R.I.C.C. (2011). Data weighting in statistical fisheries stock assessment models."
    " Can. J. Fish. Aquat. Sci. 68."
)
KIMURA_CHIKUNI = (
    "Kimura, D.K. and Chikuni, S. (1987). Mixtures of empirical distributions: an iterative"
    " application of the age-length key. Biometrics 43: 23–35."
)
MORTON_BRAVINGTON = (
    "Morton, R. and Bravington, M. (2003). Estimation of age profiles of southern bluefin tuna."
    " CCSBT-ESC/0309/32."
)
NORTHEAST = (
    "Working paper on model-based estimation of landings at age in the Northeast United States"
    " (undated)."
)
QUINN_DERISO = (
    "Quinn, T.J. and Deriso, R.B. (1999). Quantitative Fish Dynamics. Oxford University Press."
)
RICHARDS = (
    "Richards, L.J., Schnute, J.T., Kronlund, A.R. and Beamish, R.J. (1992). Statistical models"
    " for the analysis of ageing error. Can. J. Fish. Aquat. Sci. 49: 1801–1815."
)


@dataclass(frozen=True)
class Passage:
    """A sentence or two that say how something was computed, with the works that they cite."""

    text: str
    references: tuple[str, ...] = ()
