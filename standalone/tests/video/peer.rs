//! Against ffmpeg: its `readvitc`, its noise and its MPEG-2.

use super::{Folder, assert_fields, labels, pattern, rows};

/// What `readvitc` finds in each picture, after `filters`.
pub fn readvitc(folder: &Folder, input: &str, filters: &str) -> Vec<String> {
    let print = "readvitc,metadata=print:key=lavfi.readvitc.tc_str:file=-";
    let text =
        String::from_utf8(folder.peer(&format!("ffmpeg {input} -vf {filters},{print} -f null -"))).unwrap();
    text.lines().filter_map(|line| Some(line.split_once('=')?.1.to_owned())).collect()
}

#[test]
fn ffmpeg_reads_every_field_that_we_write() {
    let folder = Folder::new();
    for (size, fps, format, rate, start) in [
        ("720x486", "ntsc", "yuv422p", "29.97df", "00:00:59;20"),
        ("720x512", "ntsc", "yuv422p10le", "29.97df", "23:59:59;20"),
        ("640x480", "ntsc", "yuv420p", "29.97", "11:11:11:00"),
        ("704x576", "25", "yuv420p", "25", "09:59:59:15"),
        ("720x608", "25", "yuv422p10le", "25", "19:59:59:15"),
    ] {
        pattern(&folder, "in.y4m", size, fps, 20, &format!("format={format}"));
        folder.ok(&format!(
            "vitc write in.y4m out.y4m --force --rate {rate} --start {start} --user-bits F0A5FF19"
        ));
        for field in ["top", "bottom"] {
            let read = readvitc(&folder, "-i out.y4m", &format!("field={field},format=yuv422p"));
            assert_eq!(read, labels(start, rate, 20), "{size} {field}");
        }
        assert_fields(&rows(&folder.ok("vitc read out.y4m")), &labels(start, rate, 20));
    }
}

#[test]
fn every_field_survives_noise_and_mpeg_2_and_none_is_made_up() {
    let folder = Folder::new();
    for (size, fps, rate, start) in
        [("720x486", "ntsc", "29.97df", "00:58:59;10"), ("720x608", "25", "25", "09:59:59:00")]
    {
        pattern(&folder, "in.y4m", size, fps, 45, "setfield=tff");
        folder.ok(&format!(
            "vitc write in.y4m out.y4m --force --rate {rate} --start {start} --user-bits 20261231"
        ));
        // Pictures without code follow, in the same group of pictures.
        folder.peer(
            "ffmpeg -y -i out.y4m -i in.y4m -filter_complex concat,gblur=1.5:sigmaV=0.1,noise=alls=30:allf=t \
             -c:v mpeg2video -flags +ildct+ilme -bf 2 -b:v 6M tape.mpg",
        );
        let read = rows(&folder.ok("vitc read tape.mpg"));
        assert_fields(&read, &labels(start, rate, 45));
        assert!(read.iter().all(|row| row.user_bits == "20261231"));
    }
}

#[test]
fn a_poor_signal_loses_fields_and_gives_no_wrong_one() {
    let folder = Folder::new();
    pattern(&folder, "in.y4m", "720x48", "25", 500, "setfield=tff");
    folder.ok("vitc write in.y4m out.y4m --rate 25 --start 10:00:00:00 --user-bits 1234ABCD");
    folder.peer("ffmpeg -i out.y4m -vf lutyuv=y=val*0.3+90,noise=alls=45:allf=t poor.y4m");
    let (read, labels) =
        (rows(&folder.ok("vitc read poor.y4m --lines 1,5")), labels("10:00:00:00", "25", 500));
    assert!((200..1000).contains(&read.len()), "{}", read.len());
    assert!(read.iter().all(|row| row.timecode == labels[row.picture] && row.user_bits == "1234ABCD"));
}

#[test]
fn pictures_that_are_blends_of_two_give_no_label() {
    let folder = Folder::new();
    pattern(&folder, "in.y4m", "720x16", "25", 100, "null");
    folder.ok("vitc write in.y4m out.y4m --rate 25 --start 09:59:58:00");
    folder.peer("ffmpeg -i out.y4m -vf tblend=all_mode=average blended.y4m");
    assert_eq!(folder.run("vitc read blended.y4m").status, 1);
}

#[test]
fn a_cut_off_movie_gives_what_it_has_and_a_missing_ffmpeg_is_named() {
    let folder = Folder::new();
    pattern(&folder, "in.y4m", "720x48", "25", 20, "null");
    folder.ok("vitc write in.y4m out.y4m --rate 25 --start 0");
    folder.peer("ffmpeg -i out.y4m -c:v ffv1 whole.mkv");
    let whole = folder.load("whole.mkv");
    folder.save("cut.mkv", &whole[..whole.len() / 2]);
    let ended = folder.ok("vitc read cut.mkv");
    assert!(ended.err.contains("cut off") && rows(&ended).len() > 10, "{}", ended.err);
    let alone = super::Ended::from(folder.command("vitc read whole.mkv").env("PATH", "").output().unwrap());
    assert!(alone.status == 2 && alone.err.contains("install ffmpeg"));
    folder.refuses("vitc write whole.mkv copy.y4m --rate 25 --start 0", "yuv4mpegpipe");
}
