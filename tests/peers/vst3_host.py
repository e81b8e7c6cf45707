"""Hosts the VST3 in DawDreamer, and bounces a stereo file through it."""

import argparse
import ctypes
import os

import dawdreamer
import numpy as np

BAD_WINDOW = 3
X_QUERY_TREE = 15


class XErrorEvent(ctypes.Structure):
    _fields_ = (
        ("type", ctypes.c_int),
        ("display", ctypes.c_void_p),
        ("resource", ctypes.c_ulong),
        ("serial", ctypes.c_ulong),
        ("error", ctypes.c_ubyte),
        ("request", ctypes.c_ubyte),
    )


@ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)
def on_x_error(_display: int, address: int) -> int:
    """JUCE asks for the parent of whichever window has the focus, which may just have closed.

    A JUCE application takes no notice, but DawDreamer leaves Xlib's own handler, which exits.
    """
    event = XErrorEvent.from_address(address)
    if (event.error, event.request) != (BAD_WINDOW, X_QUERY_TREE):
        os.write(2, f"X error {event.error} in request {event.request}\n".encode())
        os._exit(1)
    return 0


def set_parameter(plugin: dawdreamer.PluginProcessor, name: str, text: str) -> None:
    """Finds the value that the plugin shows as `text`, as a user would by turning the knob."""
    index = next(p["index"] for p in plugin.get_parameters_description() if p["name"] == name)
    for value in np.linspace(0, 1, 253):
        plugin.set_parameter(index, value)
        if plugin.get_parameter_text(index) == text:
            return
    raise SystemExit(f"{name} cannot be {text}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bundle")
    parser.add_argument("audio", help="interleaved 32-bit floats, replaced by the bounce")
    parser.add_argument("--sample-rate", type=int, default=48000)
    parser.add_argument("--block", type=int, default=512)
    parser.add_argument("--set", nargs=2, action="append", default=[], metavar=("NAME", "TEXT"))
    parser.add_argument("--load", help="state to load first")
    parser.add_argument("--preset", help="a .vstpreset to load first")
    parser.add_argument("--save", help="where to save the state afterwards")
    parser.add_argument("--edit", type=int, default=0, help="how many times to open the editor")
    args = parser.parse_args()

    engine = dawdreamer.RenderEngine(args.sample_rate, args.block)
    plugin = engine.make_plugin_processor("biphase", args.bundle)
    if args.load:
        plugin.load_state(args.load)
    if args.preset:
        plugin.load_vst3_preset(args.preset)
    for name, text in args.set:
        set_parameter(plugin, name, text)
    audio = np.ascontiguousarray(np.fromfile(args.audio, "<f4").reshape(-1, 2).T)
    source = engine.make_playback_processor("source", audio)
    engine.load_graph([(source, []), (plugin, ["source"])])
    engine.render(audio.shape[1] / args.sample_rate)
    engine.get_audio().T.astype("<f4").tofile(args.audio)
    for _ in range(args.edit):
        ctypes.CDLL("libX11.so.6").XSetErrorHandler(on_x_error)
        plugin.open_editor()
        print(len(os.listdir("/proc/self/task")), "threads", flush=True)
    if args.save:
        plugin.save_state(args.save)


if __name__ == "__main__":
    main()
