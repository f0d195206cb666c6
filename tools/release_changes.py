"""Where the tests of the last release do not fit the present code, for against_release.py."""

#: Private names as those tests write them, and as they would today.
MOVED = {
    "from conedist import _collection, _core": (
        "from conedist import _core; from conedist._cones import collection as _collection"
    ),
    "from conedist import _collection": "from conedist._cones import collection as _collection",
    "from conedist import _memory": "from conedist._system import memory as _memory",
    "conedist._collection": "conedist._cones.collection",
    "conedist._cones.PICKLE_FORMAT": "conedist._cones.base.PICKLE_FORMAT",
    "conedist._nlopt": "conedist._solve.nlopt",
    "conedist._result": "conedist._solve.result",
    "conedist._scip": "conedist._solve.scip",
    "conedist._settings": "conedist._solve.settings",
    "from conedist._files import MATRIX_SUFFIXES, atomic_path, check_target": (
        "from conedist._system.atomic import atomic_path, check_target\n"
        "from conedist._files import MATRIX_SUFFIXES"
    ),
    "Agenda": "TileQueue",
    "Pace": "TileSizer",
    "_Flight": "_Dispatcher",
}
#: The tests that fail even so, by the start of `file::name`, and why.
FAILING: dict[str, str] = {}
