"""Prints where OpenTimelineIO puts the events and locators of a CMX 3600 list, as JSON.

Usage: edl_reader.py FILE FRAMES_PER_SECOND
"""

import json
import sys
from pathlib import Path

import opentimelineio as otio


def main(path: str, rate: str) -> None:
    text = Path(path).read_text(encoding="utf-8")
    timeline = otio.adapters.read_from_string(text, "cmx_3600", rate=float(rate))
    events, markers = [], []
    for track in timeline.tracks:
        # The adapter keeps the first record time as the negative start of the track.
        first = -track.source_range.start_time.value if track.source_range else 0
        for clip in track.find_clips():
            frame = round(first + clip.range_in_parent().start_time.value)
            events.append([frame, round(clip.duration().value)])
            for marker in clip.markers:
                into_clip = marker.marked_range.start_time - clip.source_range.start_time
                markers.append([frame + round(into_clip.value), marker.color, marker.name])
    print(json.dumps({"events": events, "markers": markers}))


if __name__ == "__main__":
    main(*sys.argv[1:])
