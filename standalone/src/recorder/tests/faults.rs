use std::fs::File;
use std::io::Read;

use biphase_dsp::time::Rate;
use biphase_media::wav::Chunks;

use super::bench::{Bench, SECOND, code, position};

fn ten_o_clock(seconds: usize) -> Vec<f32> {
    code("10:00:00:00", Rate::Fps25, 1.0, seconds * SECOND)
}

fn recording() -> Bench {
    let mut bench = Bench::new(|_, _| {});
    bench.arm(true);
    bench
}

#[test]
fn audio_that_the_device_loses_is_silence_where_it_was_lost() {
    for (lost, timestamp_error, has_code) in
        [(300, 0, false), (5000, 0, false), (777, 31, true), (60_000, 9, true)]
    {
        let (mut bench, audio) = (recording(), if has_code { ten_o_clock(6) } else { vec![0.0; 6 * SECOND] });
        bench.play(&audio[..2 * SECOND + 960]);
        bench.now += lost;
        bench.timestamp_error = timestamp_error;
        bench.play(&audio[bench.now..]);
        let [file] = bench.finish();
        assert_eq!((file.span(), file.silence()), (0..6 * SECOND, lost));
        assert!(
            file.bext.contains(&format!("{lost} samples were lost")) && bench.logged().contains(&"take-gap")
        );
    }
}

#[test]
fn a_full_tap_is_silence_too() {
    let (mut bench, audio) = (recording(), ten_o_clock(5));
    bench.play(&audio[..SECOND]);
    bench.play_unheard(&audio[SECOND..3 * SECOND]);
    bench.reader.poll();
    bench.play(&audio[3 * SECOND..]);
    let [file] = bench.finish();
    assert_eq!((file.span(), file.silence()), (0..5 * SECOND, SECOND));
}

#[test]
fn a_stalled_disk_is_told_at_once_and_loses_nothing_until_memory_is_used_up() {
    let (mut bench, audio) = (recording(), ten_o_clock(22));
    let mut seconds = audio.chunks(SECOND / 2);
    let mut play = |bench: &mut Bench, is_stalled, halves| {
        bench.is_stalled = is_stalled;
        seconds.by_ref().take(halves).for_each(|audio| bench.play(audio));
    };
    play(&mut bench, false, 2);
    play(&mut bench, true, 3);
    assert!(bench.fault().contains("too slow"));
    play(&mut bench, false, 1);
    assert_eq!((bench.fault(), bench.tally.has_lost_audio()), (String::new(), false));
    play(&mut bench, true, 30);
    play(&mut bench, false, 8);
    assert!(bench.fault().contains("silence") && bench.tally.has_lost_audio());

    let [file] = bench.finish();
    assert_eq!(file.span(), 0..22 * SECOND);
    assert!(file.silence().abs_diff(5 * SECOND) < SECOND / 4, "{}", file.silence());
    file.assert_stamp(position("10:00:00:00", Rate::Fps25), 0, 1.0);
    assert_eq!(
        bench.logged()[1..6],
        ["disk-slow", "disk-caught-up", "disk-slow", "disk-loss", "disk-caught-up"]
    );
}

#[test]
fn memory_stops_growing_with_the_longest_pre_roll_and_a_stalled_disk() {
    let mut bench = Bench::new(|setup, _| setup.pre_roll = 30.0);
    let second = vec![0.0; SECOND];
    let used = allocation_counter::measure(|| {
        (0..40).for_each(|_| bench.play(&second));
        bench.is_stalled = true;
        bench.arm(true);
        (0..60).for_each(|_| bench.play(&second));
    });
    let seconds = used.bytes_max as usize / (2 * 4 * SECOND);
    assert!((40..=45).contains(&seconds), "{seconds} s of audio were held");
}

#[test]
fn a_folder_that_cannot_be_written_is_told_and_tried_again() {
    let (mut bench, audio) = (Bench::new(|_, _| {}), ten_o_clock(9));
    let obstacle = bench.folder.path().join("takes");
    std::fs::write(&obstacle, "").unwrap();
    bench.arm(true);
    assert!(bench.fault().contains("cannot record to"), "{}", bench.fault());
    bench.play(&audio[..7 * SECOND]);
    std::fs::remove_file(obstacle).unwrap();
    bench.play(&audio[7 * SECOND..]);
    let [file] = bench.finish();
    assert!(file.name.contains("_T001_") && file.span().start < 7 * SECOND && file.span().end == 9 * SECOND);
    file.assert_stamp(position("10:00:00:00", Rate::Fps25), 0, 1.0);
    assert_eq!(bench.logged(), ["disk-fault", "disk-fault", "take-begun", "take-ended"]);
}

#[test]
fn a_new_engine_ends_the_take_aloud_and_begins_another() {
    let (mut bench, audio) = (recording(), ten_o_clock(4));
    bench.play(&audio[..2 * SECOND]);
    bench.rebuild_engine();
    bench.play(&audio[2 * SECOND..]);
    assert!(bench.fault().contains("a take was cut") && bench.logged().contains(&"take-cut"));
    let [before, after] = bench.finish();
    assert_eq!([before.span(), after.span()], [0..2 * SECOND, 2 * SECOND..4 * SECOND]);
    after.assert_stamp(position("10:00:00:00", Rate::Fps25), 0, 1.0);
    bench.arm(true);
    assert_eq!(bench.fault(), "");
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "it needs wavinfo, and a file system with holes")]
fn a_take_becomes_rf64_while_it_runs() {
    let mut bench = recording();
    bench.play(&ten_o_clock(1));
    // Five hours of lost audio are holes in the file, which take no room.
    for _ in 0..32 {
        bench.now += 570 * SECOND;
        bench.rest(SECOND / 4);
    }
    bench.rest(SECOND);
    let (mut file, mut id) = (File::open(&bench.paths()[0]).unwrap(), [0; 4]);
    file.read_exact(&mut id).unwrap();
    let samples = Chunks::walk(&mut file).unwrap().find(b"data").unwrap().claimed.unwrap() as usize / 6;
    assert!(&id == b"RF64" && (bench.now - SECOND / 2..bench.now).contains(&samples), "{samples}");
    let read = biphase_tests::programs::wavinfo(&bench.paths()[0]);
    assert_eq!([&read["samples"], &read["time_reference"]], [samples, 36_000 * SECOND]);
}
