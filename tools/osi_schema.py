"""Usage: osi_schema.py WHEELS.txt OUT. Writes OSI's FileDescriptorSet, lifted from pinned wheels.

Each generated module in a wheel holds its file's descriptor as a bytes literal. The modules are
parsed and never run. The wheels are kept in the folder "wheels" beside OUT. None is fetched if
this Python has packages that give the very same bytes, as in pip's build environment.
"""

import ast
import hashlib
import importlib.metadata
import re
import subprocess
import sys
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path

WANTED = re.compile(r"osi3/\w+_pb2\.py|google/protobuf/descriptor_pb2\.py")
FILE_TAG = b"\x0a"


def wheels_in(folder: Path, hashes: list[str]) -> list[Path]:
    found = {hashlib.sha256(path.read_bytes()).hexdigest(): path for path in folder.glob("*.whl")}
    return [found[wanted] for wanted in hashes if wanted in found]


def fetch(requirements: Path, folder: Path) -> list[Path]:
    hashes = re.findall(r"--hash=sha256:(\w+)", requirements.read_text())
    if len(wheels_in(folder, hashes)) < len(hashes):
        options = "--quiet --disable-pip-version-check --require-hashes --no-deps"
        options += " --only-binary :all: --platform any --ignore-requires-python"
        command = [sys.executable, "-m", "pip", "download", *options.split()]
        subprocess.run([*command, "-r", str(requirements), "-d", str(folder)], check=False)
    wheels = wheels_in(folder, hashes)
    if len(wheels) < len(hashes):
        sys.exit(
            f"The wheels of {requirements} could not be fetched. Without a network, put them in"
            f" {folder}, or give CMake -DCOSTEP_OSI_DESCRIPTOR_SET=FILE."
        )
    return wheels


def descriptor_in(module: bytes) -> bytes:
    for node in ast.walk(ast.parse(module)):
        if isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "AddSerializedFile":
            return bytes(ast.literal_eval(node.args[0]))
    raise ValueError("a generated module holds no descriptor")


def varint(value: int) -> bytes:
    return bytes([value]) if value < 0x80 else bytes([value & 0x7F | 0x80]) + varint(value >> 7)


def descriptor_set(modules: Iterable[bytes]) -> bytes:
    return b"".join(FILE_TAG + varint(len(file)) + file for file in map(descriptor_in, modules))


def fetched_modules(requirements: Path, folder: Path) -> Iterator[bytes]:
    for wheel in fetch(requirements, folder):
        with zipfile.ZipFile(wheel) as archive:
            yield from map(archive.read, sorted(filter(WANTED.fullmatch, archive.namelist())))


def installed_modules(requirements: Path) -> Iterator[bytes]:
    for name, version in re.findall(r"^([\w-]+)==(\S+)", requirements.read_text(), re.MULTILINE):
        package = next(iter(importlib.metadata.distributions(name=name)), None)
        if package and package.version == version:
            files = sorted(filter(WANTED.fullmatch, map(str, package.files or ())))
            yield from (Path(str(package.locate_file(file))).read_bytes() for file in files)


def main() -> None:
    requirements, target = map(Path, sys.argv[1:])
    lifted = descriptor_set(installed_modules(requirements))
    if hashlib.sha256(lifted).hexdigest() not in requirements.read_text():
        lifted = descriptor_set(fetched_modules(requirements, target.parent / "wheels"))
    target.write_bytes(lifted)


if __name__ == "__main__":
    main()
