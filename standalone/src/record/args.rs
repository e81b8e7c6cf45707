//! The flags that set up the recorder.

use std::path::PathBuf;

use biphase_control::{RecordSetup, Tracks, TypedChannel};
use biphase_dsp::engine::Settings;

use crate::typed;

/// More than any one file should have, and few enough for a WAV header.
const MAX_TRACKS: usize = 256;

#[derive(clap::Args, Default)]
#[group(id = "recording")]
#[command(next_help_heading = "Recording")]
pub struct Args {
    /// Record the input to Broadcast Wave, stamped from the incoming code [default: Biphase in your documents]
    #[arg(long, value_name = "FOLDER")]
    record: Option<Option<PathBuf>>,
    /// What to record: channels such as 1,2,3B or 1-8, the four of the AES programme, or all [default: all]
    #[arg(long, value_name = "LIST|programme|all", value_parser = tracks)]
    tracks: Option<TypedTracks>,
    /// Record 32-bit float, and not 24-bit
    #[arg(long)]
    record_float: bool,
    /// Record only while code rolls, with a new file at each jump
    #[arg(long)]
    follow_code: bool,
    /// How much from before the start of a take goes into it, up to 30s [default: 2s]
    #[arg(long, value_name = "TIME", value_parser = pre_roll)]
    pre_roll: Option<f64>,
}

#[derive(Clone)]
pub enum TypedTracks {
    Named(Tracks),
    /// The first and the last of each range.
    Ranges(Vec<[TypedChannel; 2]>),
}

impl TypedTracks {
    /// `settings` say which channel 1A is.
    pub fn resolved(&self, settings: &Settings) -> Tracks {
        match self {
            TypedTracks::Named(tracks) => tracks.clone(),
            TypedTracks::Ranges(ranges) => {
                let ends = ranges.iter().map(|ends| ends.map(|end| end.index(settings.input_1a)));
                Tracks::Channels(ends.flat_map(|[a, b]| a.min(b)..=a.max(b)).collect())
            }
        }
    }
}

impl Args {
    /// Whether the recorder is to be armed from the start.
    pub fn arms(&self) -> bool {
        self.record.is_some()
    }

    /// Changes whatever a flag names. `settings` say which channel 1A is.
    pub fn apply(&self, setup: &mut RecordSetup, settings: &Settings) {
        if let Some(Some(folder)) = &self.record {
            // The setup may be kept, and used from another working folder.
            setup.folder = Some(std::path::absolute(folder).unwrap_or_else(|_| folder.clone()));
        }
        if let Some(tracks) = &self.tracks {
            setup.tracks = tracks.resolved(settings);
        }
        setup.float |= self.record_float;
        setup.follow_code |= self.follow_code;
        setup.pre_roll = self.pre_roll.unwrap_or(setup.pre_roll);
    }
}

pub fn tracks(text: &str) -> Result<TypedTracks, String> {
    let range = |text: &str| {
        let (first, last) = text.split_once(['-', '–']).unwrap_or((text, text));
        Ok([first.parse()?, last.parse()?])
    };
    match text.trim().to_lowercase().as_str() {
        "all" => Ok(TypedTracks::Named(Tracks::All)),
        "programme" | "program" => Ok(TypedTracks::Named(Tracks::Programme)),
        list => {
            let items = list.split([',', ';', ' ']).filter(|item| !item.is_empty());
            let ranges: Vec<[TypedChannel; 2]> = items.map(range).collect::<Result<_, String>>()?;
            let count: usize = ranges.iter().map(|[a, b]| a.index(0).abs_diff(b.index(0)) + 1).sum();
            let help = format!("type 1 to {MAX_TRACKS} channels, as in 1,2,3B or 1-8, or programme or all");
            (1..=MAX_TRACKS).contains(&count).then_some(TypedTracks::Ranges(ranges)).ok_or(help)
        }
    }
}

pub fn pre_roll(text: &str) -> Result<f64, String> {
    let plain = text.trim().to_lowercase();
    let is_none =
        ["none", "off"].contains(&&*plain) || plain.trim_end_matches(['m', 's', ' ']).parse() == Ok(0.0);
    let seconds = if is_none { Some(0.0) } else { typed::seconds(text).ok() };
    let longest = RecordSetup::MAX_PRE_ROLL;
    seconds
        .filter(|&seconds| seconds <= longest)
        .ok_or(format!("type a length from 0 to {longest}s, as in 5s"))
}

#[cfg(test)]
mod tests {
    use clap::{Args as _, FromArgMatches};

    use super::*;

    fn setup(flags: &[&str]) -> Result<RecordSetup, clap::Error> {
        let command = Args::augment_args(clap::Command::new("live").no_binary_name(true));
        let (mut setup, mut settings) = (RecordSetup::default(), Settings::default());
        settings.input_1a = 8;
        Args::from_arg_matches(&command.try_get_matches_from(flags)?)?.apply(&mut setup, &settings);
        Ok(setup)
    }

    #[test]
    fn flags_change_only_what_they_name_and_bad_ones_are_refused() {
        assert_eq!(setup(&["--record"]).unwrap(), RecordSetup::default());
        let typed = setup(&["--tracks", "2, 1,3b,5-7", "--pre-roll", "0", "--record", "takes"]).unwrap();
        assert_eq!((typed.tracks, typed.pre_roll), (Tracks::Channels(vec![1, 0, 13, 4, 5, 6]), 0.0));
        assert_eq!(typed.folder, Some(std::env::current_dir().unwrap().join("takes")));
        assert_eq!(setup(&["--tracks", "Program"]).unwrap().tracks, Tracks::Programme);
        for bad in ["--tracks=0", "--tracks=,", "--tracks=1-9999", "--tracks=2C", "--pre-roll=31s"] {
            assert!(setup(&[bad]).is_err(), "{bad}");
        }
    }
}
