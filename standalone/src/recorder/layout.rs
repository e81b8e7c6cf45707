//! What goes into a take's file, and where the file goes.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use biphase_control::settings::RecordSetup;
use biphase_control::{ChannelNames, Tracks};
use biphase_dsp::engine::Settings;
use biphase_files::usual_folder;
use biphase_media::pcm::Encoding;
use biphase_media::wav::Format;

pub struct Track {
    pub source: usize,
    /// Empty for a programme channel that should be blank. Whatever is on it is recorded even so.
    pub name: String,
}

pub struct TakeLayout {
    pub folder: PathBuf,
    pub format: Format,
    pub tracks: Vec<Track>,
    /// The channels of the input. A track whose source is not among them is silent.
    pub inputs: usize,
}

impl TakeLayout {
    pub fn new(setup: &RecordSetup, settings: &Settings, sample_rate: u32, inputs: usize) -> TakeLayout {
        let tracks = tracks(setup, settings, inputs);
        let encoding = if setup.float { Encoding::F32 } else { Encoding::I24 };
        let format = Format { sample_rate, channels: tracks.len() as u16, encoding };
        TakeLayout { folder: folder(setup), format, tracks, inputs }
    }
}

pub fn folder(setup: &RecordSetup) -> PathBuf {
    setup.folder.clone().unwrap_or_else(usual_folder)
}

fn tracks(setup: &RecordSetup, settings: &Settings, inputs: usize) -> Vec<Track> {
    let side = ChannelNames::input(settings);
    let input = |channel| Track { source: channel, name: format!("Input {}", side.short(channel)) };
    match &setup.tracks {
        Tracks::Channels(channels) if !channels.is_empty() => channels.iter().copied().map(input).collect(),
        Tracks::Programme => Vec::from(settings.patch.unwrap_or_default().programme().map(|channel| Track {
            source: side.channel(channel.source),
            name: channel.name.unwrap_or_default().to_owned(),
        })),
        _ => (0..inputs).map(input).collect(),
    }
}

/// Says why `setup` cannot be recorded from an input of `inputs` channels, if it cannot.
pub fn check(setup: &RecordSetup, settings: &Settings, inputs: usize) -> Result<()> {
    check_tracks(setup, settings, inputs).map_err(|fault| anyhow!("cannot record those tracks: {fault}"))?;
    check_folder(&folder(setup))
}

pub fn check_tracks(setup: &RecordSetup, settings: &Settings, inputs: usize) -> Result<(), String> {
    let mut named = tracks(setup, settings, inputs).into_iter().filter(|track| !track.name.is_empty());
    named.try_for_each(|track| ChannelNames::input(settings).check(track.source, inputs))
}

/// Makes the folder and tries it, so that a fault is known before the code rolls.
pub fn check_folder(folder: &Path) -> Result<()> {
    let tried = std::fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder));
    tried.map(drop).with_context(|| format!("cannot record to {}; choose another folder", folder.display()))
}
