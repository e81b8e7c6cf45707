//! Against GStreamer's parser and encoder of ancillary data. They check the packet, and leave its data to us.

use std::process::Command;

use biphase_tests::programs::{built, run};

use super::Folder;
use super::ancillary::read;
use super::interface::*;

fn gstreamer<T: serde::de::DeserializeOwned>(folder: &Folder, arguments: &str) -> T {
    let mut peer = Command::new(built("../peers/bin/python"));
    peer.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/peers/gstreamer_anc.py"));
    // It needs no plugins, and must leave the user's list of them alone.
    peer.env("GST_REGISTRY_DISABLE", "yes").args(arguments.split_whitespace()).current_dir(&folder.0);
    serde_json::from_slice(&run(&mut peer).stdout).unwrap()
}

#[test]
fn gstreamer_reads_the_packets_that_we_write() {
    let (folder, label) = (Folder::new(), 0x2359_5929 | DROP);
    let streams = [
        (Interface::hd(590, LITTLE), 2200, [9, 10, 571], false),
        (Interface::sd(1, 19, BYTES), 858, [12, 12, 275], true),
    ];
    for (stream, width, lines, is_eight_bits) in streams {
        folder.save("in", &stream.bytes);
        folder.ok(
            "vitc write in out --force --rate 29.97df --start 23:59:59;29 --user-bits 87654320 --carrier atc",
        );
        if is_eight_bits {
            // As they would reach a ten-bit receiver, which takes 3FC for 3FF.
            let word = |byte: u8| (if byte == 0xFF { 0x3FF } else { u16::from(byte) << 2 }).to_le_bytes();
            folder.save("out", &folder.load("out").into_iter().flat_map(word).collect::<Vec<_>>());
        }
        let mut found: Vec<(usize, Vec<u8>)> = gstreamer(&folder, &format!("parse out {width}"));
        assert!(found.iter_mut().all(|(_, bytes)| bytes.remove(2) == 16));
        // This word has an even count of zeros, so LTC's polarity bit is 0.
        let owed = [(1, label), (0, label), (2, label | MARK)]
            .map(|(kind, label)| time_code(kind, label, 0x8765_4320));
        assert_eq!(found, Vec::from_iter(lines.into_iter().zip(owed)));
    }
}

#[test]
fn gstreamers_packets_are_read_and_replaced_in_their_own_form() {
    let folder = Folder::new();
    let encoded = |width: usize, bits: usize, label: u32| {
        let hex =
            time_code(1, label, 0xCAFE_F00D).iter().map(|byte| format!("{byte:02x}")).collect::<String>();
        let words: Vec<u16> = gstreamer(&folder, &format!("encode {width} {bits} 61028c942c {hex} 410508"));
        words
            .into_iter()
            .flat_map(if bits == 8 { |word| vec![word as u8] } else { LITTLE })
            .collect::<Vec<u8>>()
    };
    for (mut stream, width, bits, active) in
        [(Interface::hd(60, BYTES), 1920, 8, HD_VANC), (Interface::sd(1, 19, LITTLE), 720, 10, SD_VANC)]
    {
        let line = stream.byte(13, active)..stream.byte(14, 0);
        stream.bytes[line.clone()].copy_from_slice(&encoded(width, bits, 0x1234_5627));
        assert_eq!(read(&stream.bytes, "").0, ["0,1,13,12:34:56:27,CAFEF00D,0,atc-vitc"]);
        folder.save("in", &stream.bytes);
        folder.ok("vitc write in out --force --rate 29.97 --start 1:02:03:04 --user-bits CAFEF00D --carrier atc-vitc");
        assert!(folder.load("out")[line] == encoded(width, bits, 0x0102_0304));
    }
}
