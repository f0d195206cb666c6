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
    "pace.patience": "pace.timeout",
    "order.recipe": "order.spec",
    'setattr(_memory, "_ROOT': 'setattr("conedist._system.cgroups.ROOT',
    'setattr(cd, "vector_kernel': 'setattr("conedist._cli.jobs.vector_kernel',
    "conedist._files.sets import FileError": "conedist._system.errors import FileError",
}
#: The tests that fail even so, by the start of `file::name`, and why.
FAILING = {
    "test_files_tables::test_reordered_columns": "columns are matched by name, and not refused",
    "test_kelley::test_it_converges_with_nlopt_from": "nlopt's extension is loaded, not imported",
    "test_learn::test_a_newer_format_is_refused": "its newer format, 2, is the present one",
    "test_processes::test_ctrl_c_is_answered_within_a_second[global]": "its pair is too quick",
    "test_processes::test_no_more_threads": (
        "it inherits the variables of an earlier test's Dask cluster, whose limit is passed over"
    ),
}
