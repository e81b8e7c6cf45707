"""Prints as JSON what wavinfo reads in a Broadcast Wave file."""

import json
import sys

from lxml import etree
from wavinfo import WavInfoReader


def main(path: str) -> None:
    wave = WavInfoReader(path)
    # wavinfo's own parser passes over faults.
    root = etree.fromstring(wave.ixml.source.rstrip(b"\0"))
    tracks = [] if root.find("TRACK_LIST") is None else wave.ixml.track_list
    report = {
        "time_reference": wave.bext.time_reference,
        "history": wave.bext.coding_history,
        "samples": wave.data.frame_count,
        "scene": wave.ixml.scene,
        "tracks": [track.name for track in tracks],
        "user_bits": root.findtext("UBITS"),
        "speed": {element.tag: element.text for element in root.iterfind("SPEED/*")},
    }
    print(json.dumps(report))


if __name__ == "__main__":
    main(sys.argv[1])
