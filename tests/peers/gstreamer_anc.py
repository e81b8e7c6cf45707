"""Parses and encodes ancillary data with the VBI parser and encoder of GStreamer's video library.

Usage: gstreamer_anc.py parse FILE WIDTH
           FILE has lines of WIDTH pairs of ten-bit words, each in two bytes, low first.
           Prints the line, from 1, and the bytes from DID on of each packet with a right checksum, as JSON.
       gstreamer_anc.py encode WIDTH BITS HEX...
           Each HEX is a DID, an SDID and data. Prints the words of a line with those packets, as JSON.
"""

import ctypes
import json
import sys

import numpy as np

video = ctypes.CDLL("libgstvideo-1.0.so.0")
video.gst_video_vbi_parser_new.restype = ctypes.c_void_p
video.gst_video_vbi_encoder_new.restype = ctypes.c_void_p

PARSER_OK = 1
# v210 has three words in 32 bits, and its lines are a multiple of 48 samples long.
V210_SHIFTS = np.array([0, 10, 20], dtype=np.uint32)
V210_SAMPLES = 48


def parse(path: str, width: int) -> list[tuple[int, list[int]]]:
    lines = np.fromfile(path, dtype="<u2").reshape(-1, 2 * width)
    padding = -width % V210_SAMPLES
    v210 = video.gst_video_format_from_string(b"v210")
    parser = ctypes.c_void_p(video.gst_video_vbi_parser_new(v210, width + padding))
    # GstVideoAncillary: DID, SDID, the count, 256 bytes of data, and padding.
    packet = (ctypes.c_uint8 * 512)()
    found = []
    for number, line in enumerate(lines, 1):
        words = np.pad(line, (0, 2 * padding), constant_values=0x200).astype(np.uint32)
        packed = (words.reshape(-1, 3) << V210_SHIFTS).sum(axis=1).astype("<u4")
        video.gst_video_vbi_parser_add_line(parser, packed.tobytes())
        while video.gst_video_vbi_parser_get_ancillary(parser, packet) == PARSER_OK:
            found.append((number, list(packet[: 3 + packet[2]])))
    return found


def encode(width: int, bits: int, packets: list[bytes]) -> list[int]:
    layout = video.gst_video_format_from_string(b"v210" if bits == 10 else b"UYVY")
    encoder = ctypes.c_void_p(video.gst_video_vbi_encoder_new(layout, width))
    for packet in packets:
        did, sdid, data = packet[0], packet[1], packet[2:]
        if not video.gst_video_vbi_encoder_add_ancillary(encoder, 0, did, sdid, data, len(data)):
            sys.exit("the packets do not fit in the line")
    line = ctypes.create_string_buffer(4 * width)
    video.gst_video_vbi_encoder_write_line(encoder, line)
    if bits == 8:
        return list(line.raw[: 2 * width])
    words = np.frombuffer(line.raw, dtype="<u4").reshape(-1, 1) >> V210_SHIFTS & 0x3FF
    return [int(word) for word in words.flat[: 2 * width]]


def main(job: str, first: str, second: str, *packets: str) -> None:
    ctypes.CDLL("libgstreamer-1.0.so.0").gst_init(None, None)
    if job == "parse":
        print(json.dumps(parse(first, int(second))))
    else:
        print(json.dumps(encode(int(first), int(second), [bytes.fromhex(packet) for packet in packets])))


if __name__ == "__main__":
    main(*sys.argv[1:])
