//! Any other video, as the luma that the user's ffmpeg decodes from it.

use std::io::{BufRead, BufReader};
use std::path::Path;

use anyhow::{Result, bail};

use super::picture::{Picture, PictureFormat};
use super::source::{ByteStream, Purpose, Video};
use super::y4m::Y4m;
use crate::ffmpeg::{Failure, Process, command};

const NOT_BUILT_IN: &str = "it is neither Y4M nor a 125M or 260M word stream";

pub struct FfmpegVideo {
    process: Process,
    pictures: Y4m,
    is_damaged: bool,
}

pub fn open(path: &Path, purpose: Purpose) -> Result<FfmpegVideo> {
    // To keep time, ffmpeg repeats a picture where the capture has dropped one.
    let timing: &[&str] = match purpose {
        Purpose::Timing => &["-vf", "setpts=PTS-STARTPTS", "-vsync", "cfr"],
        _ => &["-vsync", "passthrough"],
    };
    let mut command = command("ffmpeg", path);
    command.args(["-map", "0:V:0", "-pix_fmt", "gray"]).args(timing).args(["-f", "yuv4mpegpipe", "-"]);
    let (process, output) = match Process::start(&mut command) {
        Ok(started) => started,
        Err(Failure::NotInstalled) => {
            bail!("{NOT_BUILT_IN}; install ffmpeg to read other video, or convert it to Y4M")
        }
        Err(failure) => bail!("{NOT_BUILT_IN}, and {failure}"),
    };
    let mut input: ByteStream = BufReader::new(Box::new(output));
    if input.fill_buf()?.is_empty() {
        bail!("{NOT_BUILT_IN}, and ffmpeg finds no video in it");
    }
    Ok(FfmpegVideo { pictures: Y4m::open(input)?, process, is_damaged: false })
}

impl Video for FfmpegVideo {
    fn format(&self) -> PictureFormat {
        self.pictures.format()
    }

    fn fill(&mut self, picture: &mut Picture) -> Result<()> {
        self.pictures.fill(picture)?;
        if picture.bytes.is_empty() {
            self.is_damaged = !self.process.wait()?.is_clean();
        }
        Ok(())
    }

    fn warnings(&self) -> Vec<String> {
        Vec::from_iter(self.is_damaged.then(|| "ffmpeg found it cut off or damaged".to_owned()))
    }
}
