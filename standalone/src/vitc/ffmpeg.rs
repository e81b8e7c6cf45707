//! Any other video, as the luma that the user's ffmpeg decodes from it.

use std::fs::File;
use std::io::{BufRead, BufReader, ErrorKind};
use std::path::Path;
use std::process::{Child, Stdio};

use anyhow::{Context, Result, bail};

use super::picture::{Format, Picture};
use super::video::{Input, Purpose, Video};
use super::y4m::Y4m;
use crate::media;

const NOT_BUILT_IN: &str = "it is neither Y4M nor a 125M word stream";

struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        // It may have ended already.
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

pub struct Decoded {
    process: Process,
    complaints: File,
    pictures: Y4m,
    is_damaged: bool,
}

pub fn open(path: &Path, purpose: Purpose) -> Result<Decoded> {
    // To keep time, ffmpeg repeats a picture where the capture has dropped one.
    let timing: &[&str] = match purpose {
        Purpose::Timing => &["-vf", "setpts=PTS-STARTPTS", "-vsync", "cfr"],
        _ => &["-vsync", "passthrough"],
    };
    // A file, as a pipe that nobody reads would fill and stall the decoder.
    let complaints = tempfile::tempfile()?;
    let started = media::command("ffmpeg", path)
        .args(["-map", "0:V:0", "-pix_fmt", "gray"])
        .args(timing)
        .args(["-f", "yuv4mpegpipe", "-"])
        .stdout(Stdio::piped())
        .stderr(complaints.try_clone()?)
        .spawn();
    let mut process = match started {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            bail!("{NOT_BUILT_IN}; install ffmpeg to read other video, or convert it to Y4M")
        }
        started => Process(started.with_context(|| format!("{NOT_BUILT_IN}, and ffmpeg would not start"))?),
    };
    let mut input: Input = BufReader::new(Box::new(process.0.stdout.take().context("ffmpeg has no output")?));
    if input.fill_buf()?.is_empty() {
        bail!("{NOT_BUILT_IN}, and ffmpeg finds no video in it");
    }
    Ok(Decoded { pictures: Y4m::open(input)?, process, complaints, is_damaged: false })
}

impl Video for Decoded {
    fn format(&self) -> Format {
        self.pictures.format()
    }

    fn fill(&mut self, picture: &mut Picture) -> Result<()> {
        self.pictures.fill(picture)?;
        if picture.bytes.is_empty() {
            self.is_damaged = !self.process.0.wait()?.success() || self.complaints.metadata()?.len() > 0;
        }
        Ok(())
    }

    fn warnings(&self) -> Vec<String> {
        Vec::from_iter(self.is_damaged.then(|| "ffmpeg found it cut off or damaged".to_owned()))
    }
}
