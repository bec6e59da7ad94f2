"""Usage: python osi_utilities_peer.py IN.osi OUT.mcap|OUT.txth [COMPRESSION]

Converts a GroundTruth trace with asam-osi-utilities.
"""

import importlib
import sys
from pathlib import Path


def main() -> None:
    peer = importlib.import_module("osi_utilities")  # It declares no types.
    source, target, *compression = sys.argv[1:]
    reader = peer.SingleTraceReader()
    reader.set_message_type(peer.MessageType.GROUND_TRUTH)
    writer = peer.MultiTraceWriter() if compression else peer.ProtobufTextFormatTraceWriter()
    options = {"compression": compression[0]} if compression else {}
    if not reader.open(Path(source)) or not writer.open(Path(target), **options):
        sys.exit("cannot open the files")
    while reader.has_next():
        if not writer.write_message(reader.read_message().message):
            sys.exit("cannot write a message")
    writer.close()


if __name__ == "__main__":
    main()
