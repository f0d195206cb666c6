"""scikit-learn estimators whose samples are whole sets of vectors."""

from conedist._system.extras import needs_extra

with needs_extra("learn", "conedist.learn"):
    from conedist.learn._classifier import ConeClassifier
    from conedist.learn._neighbors import NeighborsTransformer
    from conedist.learn._reducer import SetReducer
    from conedist.learn._whitener import SetWhitener

__all__ = ["ConeClassifier", "NeighborsTransformer", "SetReducer", "SetWhitener"]
