//! Files from real recorders. Run with `--nocapture` for the measured figures.

use super::{TEN, body, without_stamp};
use crate::recordings::shared;
use crate::support::{Folder, chunk, riff};

fn load(path: &str) -> Vec<u8> {
    std::fs::read(shared(path)).unwrap()
}

#[test]
#[ignore = "needs the shared material"]
fn a_stripped_zoom_f6_file_gets_the_recorders_own_stamp() {
    let folder = Folder::new();
    for name in ["1_24bit_vxlr_mic", "2_float_vxlr_mic", "5_float_vxlrplus_line"] {
        let file = load(&format!("recordings/zoomf6_{name}.wav"));
        let [format, data] = [b"fmt ", b"data"].map(|id| chunk(id, &body(&file, id)));
        folder.save("own.wav", &file);
        folder.save("a.wav", &riff(&[&format, &data]));
        folder.stamp("a.wav --in-place");
        let error = folder.time_reference("a.wav") as i64 - folder.time_reference("own.wav") as i64;
        // One sample less would be the frame before, to a tool that rounds down.
        assert!((0..=8).contains(&error), "{name}: {error} samples");
    }
}

#[test]
#[ignore = "needs the shared material"]
fn every_broadcast_wave_keeps_its_chunks_fields_and_elements() {
    let (folder, mut count) = (Folder::new(), 0);
    folder.take("code.wav");
    let paths = shared("bwf").read_dir().unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "wav")) {
        let old = std::fs::read(&path).unwrap();
        folder.save("a.wav", &old);
        folder.stamp("a.wav --from code.wav --in-place");
        let new = folder.load("a.wav");
        assert!(without_stamp(&old) == without_stamp(&new), "{}", path.display());
        for (id, old) in super::chunks(&old) {
            let new = body(&new, &id);
            if &id == b"bext" {
                let history = 602 + old[602..].iter().take_while(|&&byte| byte != 0).count();
                assert_eq!((&old[..338], &old[346..history]), (&new[..338], &new[346..history]));
            } else if &id == b"iXML" {
                assert_eq!(other_lines(&old), other_lines(&new));
            }
        }
        let expected = TEN / 48_000
            * folder.probe("stream=sample_rate -select_streams a", "a.wav").parse::<u64>().unwrap();
        assert_eq!(folder.time_reference("a.wav"), expected);
        assert_eq!(folder.wavinfo("a.wav")["time_reference"], expected);
        count += 1;
    }
    assert!(count > 0);
}

fn other_lines(ixml: &[u8]) -> Vec<String> {
    let text = String::from_utf8_lossy(ixml);
    let is_stamp =
        |line: &str| ["<TIMECODE_", "<TIMESTAMP_", "<BWF_TIME_"].iter().any(|tag| line.contains(tag));
    text.trim_end_matches(['\0', ' ']).lines().filter(|line| !is_stamp(line)).map(String::from).collect()
}

#[test]
#[ignore = "needs the shared material"]
fn ordinary_files_that_were_once_misread_get_their_results() {
    let folder = Folder::new();
    for name in
        "sony_C0001.MP4 interlaced.mov code_2997.wav tape30_slow.wav xmp.wav rock.wav native60.wav".split(' ')
    {
        folder.save(name, &load(&format!("files/{name}")));
    }
    let sony = folder.stamp("sony_C0001.MP4 --in-place");
    assert_eq!([&sony["start"]["timecode"], &sony["rate"]], ["10:20:30:24", "50"]);
    assert_eq!(folder.probe("stream=codec_tag_string -select_streams d", "sony_C0001.MP4"), "rtmd\ntmcd");
    folder.stamp("interlaced.mov --from code_2997.wav --in-place");
    assert_eq!(
        folder.probe("stream=field_order:stream_tags=timecode -select_streams v", "interlaced.mov"),
        "bt\n10:20:30:12"
    );

    folder.refuses("stamp tape30_slow.wav --in-place", "--rate");
    folder.stamp("tape30_slow.wav --in-place --rate 30");
    assert!(folder.time_reference("tape30_slow.wav").abs_diff(172_800_811) <= 4);
    folder.stamp("xmp.wav --in-place");
    assert!(String::from_utf8(body(&folder.load("xmp.wav"), b"_PMX")).unwrap().contains(">1787063040<"));
    assert_eq!(folder.json("rock.wav")["start"]["timecode"], "01:00:12:00");
    assert!(folder.json("native60.wav")["start"].is_null());
}
