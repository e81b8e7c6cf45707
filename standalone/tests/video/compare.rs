use super::support::code;
use super::{Folder, pattern};

const HEADER: &str = "first_picture,last_picture,compared,vitc,ltc,difference\n";

/// Makes `tape.y4m`, with VITC from `start`.
fn tape(fps: &str, rate: &str, start: &str, pictures: usize) -> Folder {
    let folder = Folder::new();
    pattern(&folder, "in.y4m", "720x16", fps, pictures, "null");
    folder.ok(&format!("vitc write in.y4m tape.y4m --rate {rate} --start {start}"));
    folder
}

/// The last column of each run.
fn differences(folder: &Folder, arguments: &str) -> Vec<i64> {
    let ended = folder.ok(&format!("vitc compare {arguments}"));
    ended.out.lines().skip(1).map(|row| row.rsplit(',').next().unwrap().parse().unwrap()).collect()
}

#[test]
fn each_run_of_one_difference_is_a_row_even_across_midnight() {
    let folder = tape("25", "25", "23:59:58:00", 100);
    let ltc = [code("23:59:58:00", 40), code("23:59:59:12", 30), code("00:00:01:00", 40)].concat();
    folder.save_audio("ltc.wav", &[&vec![0.0; ltc.len()], &ltc]);
    let runs = "0,39,40,23:59:58:00,23:59:58:00,0\n\
                40,69,30,23:59:59:15,23:59:59:12,3\n\
                70,99,30,00:00:00:20,00:00:01:00,-5\n";
    let ended = folder.ok("vitc compare tape.y4m --audio ltc.wav");
    assert_eq!(ended.out, [HEADER, runs].concat());
    assert!(ended.err.starts_with("40 pictures agree and 60 differ; 0 have no VITC"), "{}", ended.err);
    folder.peer("ffmpeg -i tape.y4m -i ltc.wav -c:v ffv1 -c:a pcm_s24le tape.mkv");
    assert_eq!(folder.ok("vitc compare tape.mkv --channel 2").out, ended.out);
}

#[test]
fn late_audio_and_dropped_pictures_in_a_movie_keep_their_time() {
    let folder = tape("25", "25", "10:00:00:00", 75);
    folder.save_audio("ltc.wav", &[&code("10:00:00:10", 70)]);
    folder.peer("ffmpeg -i tape.y4m -itsoffset 0.4 -i ltc.wav -c:v ffv1 -c:a pcm_s16le late.mkv");
    assert_eq!(
        folder.ok("vitc compare late.mkv").out,
        [HEADER, "10,74,65,10:00:00:10,10:00:00:10,0\n"].concat()
    );
    let tracks = "-f lavfi -i sine=d=3 -itsoffset 0.2 -i ltc.wav -map 0 -map 1 -map 2";
    folder.peer(&format!("ffmpeg -i tape.y4m {tracks} -c:v ffv1 -c:a pcm_s16le second.mkv"));
    assert_eq!(differences(&folder, "second.mkv"), [-5]);
    folder.peer("ffmpeg -i late.mkv -vf select=n-40 -fps_mode passthrough -c:v ffv1 -c:a copy dropped.mkv");
    // One of its neighbours stands in for the missing picture.
    assert!(matches!(differences(&folder, "dropped.mkv")[..], [0, -1 | 1, 0]));
}

#[test]
fn drop_frame_frame_pairs_and_code_half_a_frame_off_are_one_run() {
    for (fps, rate) in [("ntsc", "29.97df"), ("60000/1001", "59.94df")] {
        let folder = tape(fps, rate, "00:00:59:00", 120);
        folder.ok(&format!("write ltc.wav --rate {rate} --start 00:00:59:00 --duration 5s"));
        assert_eq!(differences(&folder, "tape.y4m --audio ltc.wav"), [0]);
    }
    let folder = tape("25", "25", "10:00:00:00", 50);
    folder.save_audio("ltc.wav", &[&code("10:00:00:00", 60)[960..]]);
    assert_eq!(differences(&folder, "tape.y4m --audio ltc.wav").len(), 1);
}

#[test]
fn a_missing_code_is_named() {
    let folder = tape("25", "25", "0", 10);
    folder.save_audio("silence.wav", &[&[0.0; 20_000]]);
    folder.save_audio("ltc.wav", &[&code("0", 10)]);
    for (arguments, message) in
        [("tape.y4m --audio silence.wav", "no LTC found"), ("in.y4m --audio ltc.wav", "no VITC found")]
    {
        let ended = folder.run(&format!("vitc compare {arguments}"));
        assert!(ended.status == 1 && ended.err.contains(message) && ended.out == HEADER, "{}", ended.err);
    }
    folder.refuses("vitc compare tape.y4m", "use --audio");
}
