"""The control groups by which Linux limits a container or a batch job."""

from collections.abc import Iterator
from pathlib import Path

#: Where the system's files are looked for.
ROOT = Path("/")


def folders(controller: str) -> Iterator[tuple[int, Path]]:
    """The version and the folder of this process's group, and of each group above it.

    Not all of them exist: a container sees its own group at the mount point.
    """
    try:
        lines = (ROOT / "proc/self/cgroup").read_text(errors="replace").splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, name = line.split(":", 2)
        if controllers and controller not in controllers.split(","):
            continue
        group = Path(name.lstrip("/"))
        # Version 1 mounts controllers together, as in cpu,cpuacct, and may link each name there.
        for mount in {controllers, controller} if controllers else {""}:
            for part in (group, *group.parents):
                yield 1 if controllers else 2, ROOT / "sys/fs/cgroup" / mount / part
