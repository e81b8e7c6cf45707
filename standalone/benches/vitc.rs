//! How many times faster than real time `biphase vitc` runs: `cargo bench --workspace --bench vitc`.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/video/interface.rs"]
mod interface;

use std::process::{Command, Stdio};
use std::time::Instant;

use biphase_tests::programs::run;

const SECONDS: f64 = 10.0;
const LEAST_SPEED: f64 = 10.0;

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let command = |program: &str, arguments: &str| {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace()).current_dir(&folder);
        command
    };
    // The best of five runs.
    let speed = |arguments: &str, status: i32| {
        let speeds = (0..5).map(|_| {
            let (mut biphase, start) = (command(env!("CARGO_BIN_EXE_biphase"), arguments), Instant::now());
            assert_eq!(biphase.stdout(Stdio::null()).output().unwrap().status.code(), Some(status));
            SECONDS / start.elapsed().as_secs_f64()
        });
        speeds.fold(0.0, f64::max)
    };
    for (size, fps, format, rate) in
        [("720x486", "ntsc", "yuv422p", "29.97df"), ("720x608", "25", "yuv422p10le", "25")]
    {
        // Noise leaves no row flat, so that every one is searched.
        let source = format!("testsrc2=s={size}:r={fps}:d={SECONDS},noise=alls=20:allf=t,format={format}");
        run(&mut command("ffmpeg", &format!("-y -f lavfi -i {source} -strict -1 plain.y4m")));
        let write =
            |out: &str| format!("vitc write plain.y4m {out} --force --rate {rate} --start 1:00:00:00");
        run(&mut command(env!("CARGO_BIN_EXE_biphase"), &write("coded.y4m")));
        let [coded, plain, written] =
            [speed("vitc read coded.y4m", 0), speed("vitc read plain.y4m", 1), speed(&write("-"), 0)];
        println!(
            "{size} {format} at {rate}: read {coded:.0}x, read without code {plain:.0}x, write {written:.0}x"
        );
        assert!(coded.min(plain) >= LEAST_SPEED, "reading must be {LEAST_SPEED} times faster than real time");
    }
    for (bits, pack) in [(8, interface::BYTES), (10, interface::LITTLE)] {
        // A second is 297 MB in ten bits.
        let stream = interface::Interface::hd(30 * 1125, pack);
        std::fs::write(folder.path().join("plain.260m"), stream.bytes).unwrap();
        let write = |out: &str| format!("vitc write plain.260m {out} --force --rate 30 --start 1:00:00:00");
        run(&mut command(env!("CARGO_BIN_EXE_biphase"), &write("coded.260m")));
        let [read, written] =
            [speed("vitc read coded.260m", 0), speed(&write("-"), 0)].map(|speed| speed / SECONDS);
        println!("260M in {bits} bits: read {read:.1}x, write {written:.1}x");
        assert!(read > 1.0, "reading must be faster than real time");
    }
}
