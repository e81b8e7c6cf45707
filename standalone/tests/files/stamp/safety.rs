//! Kills, full disks and permissions.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::process::{Child, Command, Stdio};

use super::TEN;
use crate::camera::atom;
use crate::support::{Ended, Folder, chunk, code, float_format, riff};

/// Starts to stamp a.wav, and returns once its copy has `size` bytes, or it has ended.
fn start(folder: &Folder, size: u64) -> Child {
    let mut command = folder.command("stamp a.wav --from code.wav --in-place");
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    folder.wait_for_draft(&mut child, size);
    child
}

#[test]
fn a_kill_at_any_point_leaves_the_old_file_or_the_new() {
    let folder = Folder::new();
    folder.take("code.wav");
    let old = riff(&[&float_format(1), &chunk(b"data", &b"sample!?".repeat(5 << 20))]);
    folder.save("a.wav", &old);
    assert!(start(&folder, u64::MAX).wait().unwrap().success());
    let (new, mut caught) = (folder.load("a.wav"), 0);
    assert_eq!(folder.time_reference("a.wav"), TEN);

    for eighths in 0..=8 {
        folder.save("a.wav", &old);
        let mut child = start(&folder, new.len() as u64 * eighths / 8);
        child.kill().unwrap();
        child.wait().unwrap();
        let left = folder.load("a.wav");
        // Only the date in the new `bext`, which is that of the old file, may differ.
        let is_new = left.len() == new.len() && left[..360] == new[..360] && left[382..] == new[382..];
        assert!(left == old || is_new, "after {eighths} eighths");
        caught += usize::from(left == old);
        // A copy has a name only between its last byte and the rename.
        for name in folder.files().iter().filter(|name| !name.ends_with(".wav")) {
            assert_eq!(folder.load(name).len(), new.len());
        }
    }
    assert!(caught > 0, "no kill came in time");
}

/// A limit on the size of files fails a write as a full disk does, and needs no privilege.
#[test]
fn a_full_disk_loses_nothing_and_leaves_nothing() {
    let folder = Folder::new();
    folder.take("a.wav");
    folder.peer("ffmpeg -f lavfi -i color=s=16x16:d=2 -i a.wav -c:v mpeg4 -c:a pcm_s24le a.mov");
    let old = folder.load("a.wav");
    for arguments in ["a.wav --in-place", "a.wav --output out", "a.mov --output out"] {
        let script = format!("trap '' XFSZ; ulimit -f 100; exec \"$0\" stamp {arguments}");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_biphase")]).current_dir(&folder.0);
        let ended = Ended::from(shell.output().unwrap());
        assert!(ended.status == 2 && ended.err.contains("File too large"), "{arguments}: {}", ended.err);
        assert_eq!(folder.files(), ["a.mov", "a.wav"]);
        assert!(folder.load("a.wav") == old);
    }
}

#[test]
fn a_movie_that_fills_the_disk_in_place_is_as_it_was() {
    let folder = Folder::new();
    folder.save_movie("a.mov", 25, &[&code("10:00:00:00", 50)]);
    let mut old = folder.load("a.mov");
    // The limit is in blocks of 512 bytes, and leaves room for a part of the new index.
    old.extend(atom(b"free", &[&vec![0; 400 * 512 - 108 - old.len()]]));
    folder.save("a.mov", &old);
    let mut shell = Command::new("sh");
    let script = "trap '' XFSZ; ulimit -f 400; exec \"$0\" stamp a.mov --in-place";
    let ended = Ended::from(
        shell.args(["-c", script, env!("CARGO_BIN_EXE_biphase")]).current_dir(&folder.0).output().unwrap(),
    );
    assert!(
        ended.status == 2 && ended.err.contains("File too large") && folder.load("a.mov") == old,
        "{}",
        ended.err
    );
}

#[test]
fn permissions_and_links_are_kept() {
    let folder = Folder::new();
    folder.take("a.wav");
    let [file, link] = ["a.wav", "link.wav"].map(|name| folder.0.path().join(name));
    fs::set_permissions(&file, Permissions::from_mode(0o640)).unwrap();
    std::os::unix::fs::symlink("a.wav", &link).unwrap();
    folder.stamp("link.wav --in-place");
    assert_eq!((file.metadata().unwrap().mode() & 0o7777, link.is_symlink()), (0o640, true));
    assert_eq!(folder.time_reference("a.wav"), TEN);
}
