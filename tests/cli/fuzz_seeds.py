"""Usage: fuzz_seeds.py FOLDER. Makes the seeds of each fuzz target, from our own fixtures.

The folder "beside" gets the files that inputs may refer to.
"""

import shutil
import subprocess
import sys
from pathlib import Path

from mcap.reader import make_reader
from mcap.writer import CompressionType, Writer
from models import BUILD, DESCRIPTION, fmu, members_of

ROOT = Path(__file__).resolve().parents[2]
WRITTEN = ROOT / "tests" / "fuzz" / "seeds"


def copy_unchecked(source, target):
    """Without CRCs and compression, a changed byte gets past the container."""
    with source.open("rb") as stream, target.open("wb") as out:
        writer = Writer(out, compression=CompressionType.NONE, enable_crcs=False)
        writer.start()
        for schema, channel, message in make_reader(stream).iter_messages():
            number = writer.register_schema(schema.name, schema.encoding, b"")
            number = writer.register_channel(channel.topic, channel.message_encoding, number)
            writer.add_message(number, message.log_time, message.data, message.publish_time)
        writer.add_metadata("net.asam.osi.trace", {"version": "3.8.0"})
        writer.add_attachment(0, 0, "note", "text/plain", b"attached")
        writer.finish()


def make_seeds(folder):
    def costep(*arguments):
        subprocess.run([BUILD / "costep", *arguments], cwd=folder, check=True, capture_output=True)

    shutil.copytree(WRITTEN, folder, dirs_exist_ok=True)
    for name in "wire", "text", "osi", "mcap", "cxf", "description", "beside/out", "beside/sensor":
        (folder / name).mkdir(parents=True, exist_ok=True)

    small = [fmu("traffic"), "--set=vehicles=1", "--set=lanes=1"]
    costep("run", *small, "--stop=0.02", "-o", "beside/frame.osi", "-o", "text/view.txth")
    (folder / "wire" / "view").write_bytes((folder / "beside" / "frame.osi").read_bytes()[4:])
    costep(
        "run", *small, fmu("sensor"), "--stop=0.06", "-o", "osi/data.osi", "-o", "mcap/zstd.mcap"
    )
    costep("convert", "osi/data.osi", "mcap/lz4.mcap", "--compression=lz4")
    copy_unchecked(folder / "mcap" / "zstd.mcap", folder / "mcap" / "plain.mcap")
    proto = ["protoc", "-Idescriptors", "-odescriptors/root.desc", "root.proto"]
    subprocess.run(proto, cwd=folder, check=True)

    for source in ROOT.glob("examples/logic/*.mo"):
        shutil.copy(source, folder / "cdl")
        shutil.copy(source, folder / "beside")
    for source in folder.glob("cdl/*.mo"):
        costep("convert", source, f"cxf/{source.stem}.jsonld")
    costep("convert", "cdl/Mixed.mo", "cxf/dialect.jsonld", "--dialect=modelica-json")

    for name in "sensor", "types", "events":
        for version in 2, 3:
            text = members_of(fmu(name, version))[DESCRIPTION]
            (folder / "description" / f"{name}{version}.xml").write_bytes(text)
    shutil.copy(folder / "description" / "sensor2.xml", folder / "beside" / "sensor" / DESCRIPTION)
    shutil.copy(ROOT / "examples" / "garage" / "garage.ssd", folder / "ssp")
    shutil.copy(ROOT / "examples" / "logic" / "morning.csv", folder / "table")


if __name__ == "__main__":
    make_seeds(Path(sys.argv[1]).resolve())
