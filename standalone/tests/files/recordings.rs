//! Files from real recorders, which are not ours to ship.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::support::{Ended, Folder};

pub fn shared(path: &str) -> PathBuf {
    Path::new(&std::env::var_os("BIPHASE_SHARED").expect("BIPHASE_SHARED is not set")).join(path)
}

fn report(path: &Path) -> Value {
    let ended = Ended::from(Folder::new().command("read --json").arg(path).output().unwrap());
    assert!(ended.status < 2 && !ended.err.contains("warning"), "{}", ended.err);
    serde_json::from_str(&ended.out).unwrap()
}

#[test]
#[ignore = "needs the shared material"]
fn each_run_is_found_with_its_rate() {
    let table = std::fs::read_to_string(shared("recordings/expected.tsv")).unwrap();
    for line in table.lines().skip(1).filter(|line| !line.contains("no_ltc")) {
        let fields: Vec<_> = line.split('\t').collect();
        let [frames, start, end] = [4, 5, 6].map(|at| fields[at].parse::<f64>().unwrap());
        let report = report(&shared("recordings").join(fields[0]));
        let is_it = |run: &Value| {
            let [from, to, count] = ["start", "end", "frames"].map(|key| run[key].as_f64().unwrap());
            (from..to).contains(&((start + end) / 2.0)) && count >= 0.99 * frames && run["rate"] == fields[2]
        };
        assert!(report["runs"].as_array().unwrap().iter().any(is_it), "{line}: {report}");
    }
}

#[test]
#[ignore = "needs the shared material"]
fn the_start_agrees_with_the_stamp_of_a_zoom_f6() {
    for name in ["1_24bit_vxlr_mic", "2_float_vxlr_mic", "5_float_vxlrplus_line"] {
        let report = report(&shared(&format!("recordings/zoomf6_{name}.wav")));
        assert!(report["stamp"]["ahead"].as_i64().is_some_and(|ahead| ahead.abs() <= 8), "{report}");
    }
}

#[test]
#[ignore = "needs the shared material"]
fn broadcast_waves_have_the_length_and_stamp_that_ffprobe_gives() {
    let (folder, mut count) = (Folder::new(), 0);
    let paths = shared("bwf").read_dir().unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "wav")) {
        folder.save("a.wav", &std::fs::read(&path).unwrap());
        let probed =
            folder.peer("ffprobe -show_entries stream=duration_ts:format_tags=time_reference -of json a.wav");
        let (theirs, ours) = (serde_json::from_slice::<Value>(&probed).unwrap(), report(&path));
        assert_eq!(ours["samples"], theirs["streams"][0]["duration_ts"], "{ours}");
        let stamp = theirs["format"]["tags"]["time_reference"].as_str().map(|text| text.parse().unwrap());
        assert_eq!(ours["stamp"]["time_reference"].as_u64(), stamp, "{ours}");
        count += 1;
    }
    assert!(count > 0);
}
