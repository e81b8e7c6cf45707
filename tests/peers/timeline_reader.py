"""Prints where OpenTimelineIO and its adapters put each clip of some timelines, as JSON.

Usage: timeline_reader.py FILE...
"""

import json
import sys
from typing import Any
from urllib.parse import unquote, urlparse

import opentimelineio as otio


def describe(clip: otio.schema.Clip, origin: float) -> dict[str, Any]:
    # The adapter for Final Cut Pro 7 keeps what it has no field for as metadata.
    item = clip.metadata.get("fcp_xml", {})
    channel = item.get("sourcetrack", {}).get("trackindex") or clip.metadata.get("biphase", {}).get("channel")
    skipped = clip.source_range.start_time - clip.available_range().start_time
    return {
        "name": clip.name,
        "path": unquote(urlparse(clip.media_reference.target_url).path),
        "kind": clip.parent().kind,
        "channel": channel and int(channel),
        "enabled": clip.enabled and item.get("enabled") != "FALSE",
        "start": origin + clip.range_in_parent().start_time.to_seconds(),
        "seconds": clip.duration().to_seconds(),
        "skipped": skipped.to_seconds(),
    }


def clips(path: str) -> list[dict[str, Any]]:
    found = otio.adapters.read_from_file(path)
    timeline = found if isinstance(found, otio.schema.Timeline) else found[0]
    origin = timeline.global_start_time.to_seconds() if timeline.global_start_time else 0.0
    return [describe(clip, origin) for clip in timeline.find_clips()]


if __name__ == "__main__":
    print(json.dumps([clips(path) for path in sys.argv[1:]]))
