use std::fs::File;
use std::io::Read;
use std::process::Stdio;

use super::support::random;
use super::{Ended, Folder, assert_fields, labels, pattern, rows};

const FRAME: &[u8] = b"FRAME Xnote=kept\n";

/// Saves pictures of `size` random bytes, which are valid at any depth. Returns the header's length.
fn save(folder: &Folder, tags: &str, size: usize, count: usize) -> usize {
    let (header, mut random) = (format!("YUV4MPEG2 {tags} A10:11 XCOLORRANGE=LIMITED XOTHER\n"), random(7));
    let picture: Vec<u8> = FRAME.iter().copied().chain((0..size).map(|_| (random() % 4) as u8)).collect();
    folder.save("in.y4m", &[header.as_bytes(), &picture.repeat(count)].concat());
    header.len()
}

fn write(folder: &Folder, options: &str) -> Ended {
    folder.ok(&format!("vitc write in.y4m out.y4m --force --start 1:00:00:00 {options}"))
}

/// The rows, from 0, in which the copy differs. Any other difference counts as a row past the luma.
fn changed_rows(folder: &Folder, header: usize, size: usize, row_bytes: usize) -> Vec<usize> {
    let (old, new) = (folder.load("in.y4m"), folder.load("out.y4m"));
    assert_eq!((old.len(), &old[..header]), (new.len(), &new[..header]));
    let changed = (header..old.len()).filter(|at| old[*at] != new[*at]);
    let rows = changed.map(|at| ((at - header) % (FRAME.len() + size) - FRAME.len()) / row_bytes);
    rows.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

#[test]
fn only_the_luma_of_four_lines_changes_in_any_colour_layout() {
    let folder = Folder::new();
    // The size is odd, so that colour planes round up.
    let (luma, half) = (721 * 9, 361 * 9);
    for (colour, bytes, samples) in [
        ("", 1, luma + 2 * 361 * 5),
        ("C420paldv", 1, luma + 2 * 361 * 5),
        ("C420p10", 2, luma + 2 * 361 * 5),
        ("C411", 1, luma + 2 * 181 * 9),
        ("C422", 1, luma + 2 * half),
        ("C422p10", 2, luma + 2 * half),
        ("C444", 1, 3 * luma),
        ("C444p16", 2, 3 * luma),
        ("C444alpha", 1, 4 * luma),
        ("Cmono", 1, luma),
        ("Cmono10", 2, luma),
    ] {
        let header = save(&folder, &format!("W721 H9 F25:1 {colour}"), samples * bytes, 3);
        assert!(write(&folder, "--rate 25").err.contains("over rows 1, 2, 5, 6 of the picture"));
        assert_eq!(changed_rows(&folder, header, samples * bytes, 721 * bytes), [0, 1, 4, 5], "{colour}");
        assert_fields(&rows(&folder.ok("vitc read out.y4m")), &labels("1:00:00:00", "25", 3));
    }
}

#[test]
fn lines_and_field_marks_follow_the_raster_and_the_field_order() {
    let folder = Folder::new();
    for (height, tags, options, changed, lines) in [
        (512, "F30000:1001 It", "--rate 29.97", [14, 15, 18, 19], [14, 277]),
        (512, "F30000:1001 It", "--rate 29.97 --lines 10,283", [6, 7, 26, 27], [10, 273]),
        (608, "F25:1 It", "--rate 25", [24, 25, 28, 29], [19, 332]),
        (625, "F25:1 Ip", "--rate 25 --lines 6,22", [10, 11, 42, 43], [6, 319]),
        (486, "F30000:1001 Ib", "--rate 29.97", [0, 1, 4, 5], [2, 1]),
        (480, "F0:0", "--rate 29.97 --lines 475,480", [474, 475, 478, 479], [475, 476]),
        (576, "F25:1 It", "--rate 25 --lines 3,9", [2, 3, 8, 9], [3, 4]),
    ] {
        let header = save(&folder, &format!("W720 H{height} {tags} Cmono"), 720 * height, 2);
        write(&folder, &format!("{options} --user-text TAPE"));
        assert_eq!(changed_rows(&folder, header, 720 * height, 720), changed);
        let read = rows(&folder.ok("vitc read out.y4m"));
        assert_fields(&read, &labels("1:00:00:00", "30", 2));
        assert_eq!([0, 1].map(|at| (read[at].line, read[at].field_mark)), [(lines[0], 0), (lines[1], 1)]);
        assert!(read.iter().all(|row| row.user_bits == "54415045"));
    }
}

#[test]
fn at_50_pictures_a_second_the_mark_tells_a_pair_apart() {
    let folder = Folder::new();
    save(&folder, "W720 H8 F50:1 Ip Cmono", 720 * 8, 4);
    write(&folder, "--rate 50");
    let read: Vec<_> =
        rows(&folder.ok("vitc read out.y4m")).into_iter().map(|r| (r.field, r.timecode)).collect();
    let owed = [(1, "01:00:00:00"), (2, "01:00:00:00"), (1, "01:00:00:01"), (2, "01:00:00:01")];
    assert_eq!(read, owed.map(|(field, label)| (field, label.to_owned())));
}

#[test]
fn fields_without_marks_are_told_by_their_place() {
    let folder = Folder::new();
    pattern(&folder, "in.y4m", "720x16", "25", 3, "setfield=tff");
    write(&folder, "--rate 25");
    folder.peer("ffmpeg -i out.y4m -vf field=top,scale=720:16:flags=neighbor,setfield=tff unmarked.y4m");
    let read = rows(&folder.ok("vitc read unmarked.y4m"));
    assert_fields(&read, &labels("1:00:00:00", "25", 3));
    assert!(read.iter().all(|row| row.field_mark == 0));
}

#[test]
fn a_second_code_is_noticed_and_can_be_chosen() {
    let folder = Folder::new();
    save(&folder, "W720 H16 F25:1 It Cmono", 720 * 16, 2);
    write(&folder, "--rate 25");
    let ended = folder.ok("vitc write out.y4m two.y4m --rate 25 --start 2:00:00:00 --lines 9,13");
    assert!(ended.err.contains("line 1 has VITC already"));
    assert_eq!(rows(&folder.ok("vitc read two.y4m")).len(), 8);
    assert_fields(&rows(&folder.ok("vitc read two.y4m --lines 9")), &labels("2:00:00:00", "25", 2));
}

#[test]
fn pipes_carry_the_same_bytes_and_may_close() {
    let folder = Folder::new();
    save(&folder, "W720 H8 F25:1 Cmono", 720 * 8, 200);
    write(&folder, "--rate 25");
    let writer = || {
        let mut command = folder.command("vitc write - - --rate 25 --start 1:00:00:00");
        command.stdin(File::open(folder.0.path().join("in.y4m")).unwrap());
        command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    };
    assert!(writer().wait_with_output().unwrap().stdout == folder.load("out.y4m"));

    let mut writing = writer();
    let read =
        Ended::from(folder.command("vitc read -").stdin(writing.stdout.take().unwrap()).output().unwrap());
    assert!(writing.wait().unwrap().success());
    assert_fields(&rows(&read), &labels("1:00:00:00", "25", 200));

    let mut writing = writer();
    writing.stdout.take().unwrap().read_exact(&mut [0; 9]).unwrap();
    let ended = Ended::from(writing.wait_with_output().unwrap());
    assert_eq!((ended.status, ended.err.as_str()), (0, ""));
}

#[test]
fn a_cut_off_stream_keeps_its_whole_pictures_and_its_tail() {
    let folder = Folder::new();
    let (header, picture) = (save(&folder, "W720 H8 F25:1 Cmono", 720 * 8, 3), FRAME.len() + 720 * 8);
    let whole = folder.load("in.y4m");
    for tail in [3, FRAME.len(), 4000] {
        folder.save("in.y4m", &whole[..header + 2 * picture + tail]);
        assert!(write(&folder, "--rate 25").err.contains("cut off in picture 2"));
        assert_eq!(folder.load("out.y4m")[header + 2 * picture..], whole[header..][..tail]);
        let ended = folder.ok("vitc read out.y4m");
        assert!(ended.err.contains("cut off in picture 2"));
        assert_fields(&rows(&ended), &labels("1:00:00:00", "25", 2));
    }
}

#[test]
fn bad_input_is_named_and_leaves_no_file() {
    let folder = Folder::new();
    for (tags, message) in [
        ("W99999999999999999999999 H480", "picture size"),
        ("W720 H100000", "picture size"),
        ("W0 H0", "picture size"),
        ("W720", "no picture size"),
        ("W720 H8 C410", "colour layout"),
        ("W8192 H8192 C444p16", "cut off before its first whole picture"),
        ("W720 H7 Cmono", "picture 1 does not begin with FRAME"),
    ] {
        save(&folder, tags, 720 * 8, 2);
        folder.refuses("vitc read in.y4m", message);
        folder.refuses("vitc write in.y4m out.y4m --rate 25 --start 0", message);
    }
    save(&folder, "W720 H512 F30000:1001 Cmono", 720 * 512, 1);
    for (options, message) in [
        ("out.y4m --rate 25 --start 0", "use --rate 29.97"),
        ("out.y4m --rate 29.97df --start 00:01:00:00", "the nearest label is 00:01:00;02"),
        ("out.y4m --rate 29.97 --start 0 --lines 14,15", "not adjacent"),
        ("out.y4m --rate 29.97 --start 0 --lines 14,277", "not adjacent"),
        ("out.y4m --rate 29.97 --start 0 --lines 9,14", "10 to 20"),
        ("out.y4m --rate 29.97 --start 0 --lines 14,21", "10 to 20"),
        ("out.mov --rate 29.97 --start 0", "pipe that to ffmpeg"),
        ("in.y4m --rate 29.97 --start 0", "--force"),
    ] {
        folder.refuses(&format!("vitc write in.y4m {options}"), message);
    }
    assert_eq!(folder.0.path().read_dir().unwrap().count(), 1);
    let ended = folder.run("vitc read in.y4m");
    assert!(ended.status == 1 && ended.err.contains("no VITC found") && rows(&ended).is_empty());
    folder.save("notes.txt", b"no video");
    folder.refuses("vitc read notes.txt", "ffmpeg finds no video");
    folder.refuses("vitc read notes.txt", "Invalid data found");
}
