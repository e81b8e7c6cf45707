//! WAV files as careless and crashed writers leave them.

use crate::support::{Folder, chunk, code, float_format, riff, scaled};

fn audio() -> Vec<u8> {
    code("10:00:00:00", 30).into_iter().flat_map(f32::to_le_bytes).collect()
}

#[track_caller]
fn assert_whole(parts: &[&[u8]], warning: &str) {
    let folder = Folder::new();
    folder.save("a.wav", &riff(parts));
    let report = folder.json("a.wav");
    assert_eq!([&report["samples"], &report["frames"], &report["start"]["offset"]], [57_600, 30, 0]);
    let warnings = report["warnings"].to_string();
    assert!(if warning.is_empty() { warnings == "[]" } else { warnings.contains(warning) }, "{warnings}");
}

#[test]
fn chunks_come_in_any_order_with_or_without_their_pad() {
    let (format, data, odd) = (float_format(1), chunk(b"data", &audio()), chunk(b"note", b"odd"));
    assert_whole(&[&data, &odd, &format], "");
    for pad in [&b""[..], b"\0", b" "] {
        assert_whole(&[&odd, pad, &odd, pad, &format, &odd, pad, &data, &odd], "");
    }
    assert_whole(&[&format, &data, b"TAG", &[0; 125]], "");
}

#[test]
fn an_unknown_or_stale_size_reads_to_the_end() {
    for (size, warning) in [(u32::MAX, ""), (0, "not closed"), (4000, "not closed"), (1 << 31, "cut off")] {
        assert_whole(&[&float_format(1), b"data", &size.to_le_bytes(), &audio()], warning);
    }
}

#[test]
fn nonsense_is_refused() {
    let (folder, data) = (Folder::new(), chunk(b"data", &audio()));
    for (bytes, message) in [
        (riff(&[b"bext\xF0\xFF\xFF\xFF", &float_format(1), &data]), "claims 4294967280 bytes"),
        (riff(&[&float_format(1)]), "no \"data\" chunk"),
        (riff(&[&data]), "no \"fmt \" chunk"),
        (riff(&[&float_format(0), &data]), "no channels"),
        (riff(&[&float_format(9000), &data]), "the limit is 1024"),
        (Vec::new(), "empty"),
        (b"This is no audio.".to_vec(), "not a kind of audio"),
    ] {
        folder.save("a.wav", &bytes);
        folder.refuses("read a.wav", message);
    }
}

#[test]
fn floats_above_full_scale_are_not_clipped() {
    let folder = Folder::new();
    folder.save_audio("a.wav", &[&scaled(&code("10:00:00:00", 30), 10f32.powf(1.5))]);
    let level = folder.json("a.wav")["runs"][0]["level_db"].as_f64().unwrap();
    assert!((level - 12.0).abs() < 0.5, "{level}");
}
