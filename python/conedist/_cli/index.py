"""Build or change an index, which `conedist nearest` searches quickly.

The key of a set is its name, and its label is kept with it. A change replaces the file as
a whole, so programs that have it open are not disturbed.

examples:
  conedist index build gallery.npz -o gallery.index
  conedist index add gallery.index more/
  conedist index remove gallery.index cat dog
  conedist nearest query.csv gallery.index -k 10
"""

import argparse
from collections import Counter
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from conedist._cli import inputs, options, output
from conedist._cones.base import Cone
from conedist._files import Sets
from conedist._files.cones import cones_of
from conedist._index.index import ConeIndex
from conedist._index.keys import Key
from conedist._input.names import listing
from conedist._jobs.lock import locked_folder
from conedist._solve.settings import settings_without_proof
from conedist._system.atomic import check_target

_MAGIC = b"conedist index\r\n"
_KEYS_SHOWN = 10


def register(commands: options.Commands) -> None:
    description, heading, examples = (__doc__ or "").partition("examples:")
    summary = description.partition("\n")[0]
    parser = commands.add_parser(
        "index", help=summary, description=description, epilog=heading + examples
    )
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)
    build = options.add_command(actions, "build", "Make an index of some sets.", _build)
    add = options.add_command(actions, "add", "Add sets to an index.", _add)
    remove = options.add_command(actions, "remove", "Remove sets from an index.", _remove)
    build.add_argument(
        "-o", "--output", dest="file", type=Path, metavar="FILE", required=True, help="the index"
    )
    for action in add, remove:
        action.add_argument("file", type=Path, metavar="FILE", help="the index")
    remove.add_argument("names", nargs="+", metavar="NAME", help="the key of a set")
    for action in build, add:
        action.add_argument("sets", type=Path, metavar="SETS", help="the sets")
        action.add_argument("--prefix", default="", metavar="TEXT", help="begin each key with this")
        options.add_jobs(action)
        inputs.add_options(action)


def is_index(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(_MAGIC)) == _MAGIC


def named_cones(sets: Sets) -> Any:
    """The sets with their names, by which an index matches their coordinates to its own."""
    cones = cones_of(sets)
    if not (sets.coordinates or sets.generators):
        return cones
    return [cone if isinstance(cone, Cone) else sets.rows(i) for i, cone in enumerate(cones)]


def _changing(file: Path) -> AbstractContextManager[None]:
    """Two commands that changed one file at once would lose the work of one."""
    target = file.resolve()
    return locked_folder(target.with_name(f"{target.name}.lock"))


def _build(args: argparse.Namespace) -> None:
    check_target(args.file, None, [args.sets])
    with _changing(args.file):
        _add_and_save(args, ConeIndex())


def _add(args: argparse.Namespace) -> None:
    check_target(args.file, None)
    with _changing(args.file):
        _add_and_save(args, ConeIndex.load(args.file))


def _add_and_save(args: argparse.Namespace, index: ConeIndex) -> None:
    (sets,) = inputs.read(args, args.sets)
    inputs.require_generators(sets, "an index")
    keys = [_key(index, args.prefix + name) for name in sets.names]
    if present := [str(key) for key in keys if key in index]:
        cause = f"{args.file} has sets named {listing(present)} already"
        raise ValueError(f"{cause}; remove them first, or rename the new ones with --prefix TEXT")
    if repeated := [name for name, count in Counter(sets.names).items() if count > 1]:
        raise ValueError(f"{args.sets} has several sets named {listing(repeated)}; rename them")
    settings, progress = settings_without_proof(args.jobs), options.show_progress()
    index._add(named_cones(sets), keys, sets.labels, settings, progress, args.missing)
    _save(args, index, added=len(keys))


def _remove(args: argparse.Namespace) -> None:
    check_target(args.file, None)
    with _changing(args.file):
        index = ConeIndex.load(args.file)
        keys = [_key(index, name) for name in dict.fromkeys(args.names)]
        if absent := [str(key) for key in keys if key not in index]:
            raise ValueError(f"{args.file} has no set named {listing(absent)}")
        index.remove(keys)
        _save(args, index, removed=len(keys))


def _key(index: ConeIndex, name: str) -> Key:
    """An index from Python may have integers for keys."""
    dim, text_keys, _ = index._store.settled()
    if text_keys or not dim:
        return name
    try:
        return int(name)
    except ValueError:
        raise ValueError(
            f"the keys of this index are integers, but a set is named {name!r}"
        ) from None


def _save(args: argparse.Namespace, index: ConeIndex, **change: int) -> None:
    index.save(args.file)
    if args.json:
        output.print_json("index", sets=len(index), **change)
    else:
        ((verb, count),) = change.items()
        print(f"{verb} {count} sets; {args.file} holds {len(index)}")


def inspect(args: argparse.Namespace) -> None:
    """Checks the whole file, and says what it holds."""
    index = ConeIndex.load(args.file)
    with index._reading():
        index._store.check()
    keys, dim, names = list(index), index._store.settled()[0], index._coordinates
    if args.json:
        output.print_json("index", sets=len(keys), keys=keys, dimension=dim, coordinates=names)
        return
    print(f"{args.file}: an index of {len(keys)} sets in R^{dim}, with no damage")
    print(f"coordinates: {listing(names) if names else 'no names; matched by position'}")
    print(f"keys: {listing(list(map(str, keys)), _KEYS_SHOWN)}")
