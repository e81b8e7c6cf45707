//! Any other video, as the luma that the user's ffmpeg decodes from it.

use std::io::{BufRead, BufReader};
use std::path::Path;

use anyhow::{Result, bail};

use super::picture::{Picture, PictureFormat};
use super::source::{ByteStream, Purpose, Video};
use super::y4m::Y4m;
use crate::ffmpeg::{Failure, Process, command, frame_sync_option};

const NOT_BUILT_IN: &str = "it is neither Y4M nor a 125M or 260M word stream";

pub struct FfmpegVideo {
    process: Process,
    pictures: Y4m,
    damage: Option<String>,
}

pub fn open(path: &Path, purpose: Purpose) -> Result<FfmpegVideo> {
    // To keep time, ffmpeg repeats a picture where the capture has dropped one.
    let timing: &[&str] = match purpose {
        Purpose::Timing => &["-vf", "setpts=PTS-STARTPTS", frame_sync_option(), "cfr"],
        _ => &[frame_sync_option(), "passthrough"],
    };
    let mut command = command("ffmpeg", path);
    command.args(["-map", "0:V:0", "-pix_fmt", "gray"]).args(timing).args(["-f", "yuv4mpegpipe", "-"]);
    let (mut process, output) = match Process::start(&mut command) {
        Ok(started) => started,
        Err(Failure::NotInstalled) => {
            bail!("{NOT_BUILT_IN}; install ffmpeg to read other video, or convert it to Y4M")
        }
        Err(failure) => bail!("{NOT_BUILT_IN}, and {failure}"),
    };
    let mut input: ByteStream = BufReader::new(Box::new(output));
    if input.fill_buf()?.is_empty() {
        let exit = process.wait()?;
        if exit.is_clean() {
            bail!("{NOT_BUILT_IN}, and ffmpeg finds no video in it");
        }
        bail!("{NOT_BUILT_IN}, and ffmpeg finds no video in it that it can read; it says: {}", exit.cause());
    }
    Ok(FfmpegVideo { pictures: Y4m::open(input)?, process, damage: None })
}

impl Video for FfmpegVideo {
    fn format(&self) -> PictureFormat {
        self.pictures.format()
    }

    fn fill(&mut self, picture: &mut Picture) -> Result<()> {
        self.pictures.fill(picture)?;
        if picture.bytes.is_empty() {
            let exit = self.process.wait()?;
            self.damage =
                (!exit.is_clean()).then(|| format!("ffmpeg found it cut off or damaged ({})", exit.cause()));
        }
        Ok(())
    }

    fn warnings(&self) -> Vec<String> {
        Vec::from_iter(self.damage.clone())
    }
}
