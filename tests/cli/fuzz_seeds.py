"""Usage: fuzz_seeds.py FOLDER. Makes the seeds of each fuzz target, from our own fixtures.

The folder "beside" gets the files that inputs may refer to.
"""

import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from mcap.reader import make_reader
from mcap.writer import CompressionType, Writer
from models import BUILD, DESCRIPTION, ROOT, fmu, members_of

WRITTEN = ROOT / "tests" / "fuzz" / "seeds"
TARGETS = ["wire", "text", "descriptors", "fields", "osi", "mcap", "rules", "cdl", "cxf"]
TARGETS += ["description", "library", "ssp", "archive", "table", "plan", "page"]


def copy_unchecked(source, target, compression):
    """Without CRCs a changed byte gets past the container, and without OSI's schema it is small."""
    with source.open("rb") as stream, target.open("wb") as out:
        writer = Writer(out, compression=compression, enable_crcs=False, chunk_size=500)
        writer.start()
        for schema, channel, message in make_reader(stream).iter_messages():
            data = b"" if schema.encoding == "protobuf" else schema.data
            number = writer.register_schema(schema.name, schema.encoding, data)
            number = writer.register_channel(channel.topic, channel.message_encoding, number)
            writer.add_message(number, message.log_time, message.data, message.publish_time)
        writer.add_metadata("net.asam.osi.trace", {"version": "3.8.0"})
        writer.add_attachment(0, 0, "note", "text/plain", b"attached")
        writer.finish()


def pack_stored(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def run_in(folder, *arguments):
    return subprocess.run([BUILD / "costep", *arguments], cwd=folder, capture_output=True)


def make_seeds(folder):
    def costep(*arguments):
        result = run_in(folder, *arguments)
        assert result.returncode == 0, result.stderr
        return result

    shutil.copytree(WRITTEN, folder, dirs_exist_ok=True)
    for name in *TARGETS, "beside/out", "beside/sensor":
        (folder / name).mkdir(parents=True, exist_ok=True)

    small = [fmu("traffic"), "--set=vehicles=1", "--set=lanes=1"]
    costep("run", *small, "--stop=0.02", "-o", "beside/frame.osi", "-o", "text/view.txth")
    (folder / "wire" / "view").write_bytes((folder / "beside" / "frame.osi").read_bytes()[4:])
    chain = [*small, fmu("sensor"), "--stop=0.06"]
    costep("run", *chain, "-o", "osi/data.osi", "-o", "beside/chain.mcap")
    for compression in CompressionType:
        copy = folder / "mcap" / f"{compression.name}.mcap"
        copy_unchecked(folder / "beside" / "chain.mcap", copy, compression)
    costep("run", fmu("types", 3), "--stop=0.2", "--step=0.1", "-o", "mcap/signals.mcap")
    shutil.copy(folder / "mcap" / "NONE.mcap", folder / "page")
    findings = costep("check", "osi/data.osi", "--json").stdout
    (folder / "page" / "findings.json").write_bytes(findings)
    proto = ["protoc", "-Idescriptors", "-odescriptors/root.desc", "root.proto"]
    subprocess.run(proto, cwd=folder, check=True)

    for source in ROOT.glob("examples/logic/*.mo"):
        shutil.copy(source, folder / "cdl")
        shutil.copy(source, folder / "beside")
    for source in *WRITTEN.glob("cdl/*.mo"), *ROOT.glob("examples/logic/*.mo"):
        costep("convert", f"cdl/{source.name}", f"cxf/{source.stem}.jsonld")
    costep("convert", "cdl/Mixed.mo", "cxf/dialect.jsonld", "--dialect=modelica-json")

    for name in "sensor", "types", "events":
        for version in 2, 3:
            text = members_of(fmu(name, version))[DESCRIPTION]
            (folder / "description" / f"{name}{version}.xml").write_bytes(text)
    shutil.copy(folder / "description" / "sensor2.xml", folder / "beside" / "sensor" / DESCRIPTION)
    shutil.copy(ROOT / "examples" / "garage" / "garage.ssd", folder / "ssp")
    shutil.copy(ROOT / "examples" / "logic" / "morning.csv", folder / "table")

    description = {DESCRIPTION: (folder / "description" / "sensor2.xml").read_bytes()}
    pack_stored(folder / "archive" / "model", description | {"resources/a.txt": b"a"})
    system = {"SystemStructure.ssd": (WRITTEN / "ssp" / "nested.ssd").read_bytes()}
    pack_stored(folder / "archive" / "system", system | {f"sensor/{DESCRIPTION}": b"<a/>"})
    source = b"double sin(double); double fmi2DoStep() { static double t; return sin(t++); }"
    library = ["cc", "-shared", "-s", "-z", "noseparate-code", "-olibrary/a.so", "-xc", "-", "-lm"]
    subprocess.run(library, cwd=folder, input=source, check=True)


def add_language_cases(folder):
    """Too many for the tests to replay, but a far better start for a fuzzer."""
    texts = [source.read_text() for source in sorted(ROOT.glob("tests/cdl/*.mo"))]
    for number, case in enumerate("".join(texts).split("\n//:")[1:]):
        (folder / "cdl" / f"case{number}.mo").write_text(f"//{case}")
        run_in(folder, "convert", f"cdl/case{number}.mo", f"cxf/case{number}.jsonld")


if __name__ == "__main__":
    make_seeds(Path(sys.argv[1]).resolve())
    add_language_cases(Path(sys.argv[1]).resolve())
