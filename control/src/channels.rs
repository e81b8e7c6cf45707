//! Channels as people name them: by number, or as AES/EBU subframes.

use biphase_dsp::aes::{ChannelStatus, Crc, Subframe};
use biphase_dsp::engine::{METERED_CHANNELS, Mode, Settings, Source};
use jiff::SignedDuration;
use jiff::civil::Time;

use crate::Setup;
use crate::typed::TypedChannel;

/// Names the channels of the input or of the output.
#[derive(Clone, Copy, Debug)]
pub struct ChannelNames {
    name: &'static str,
    first: usize,
    uses_aes: bool,
}

impl ChannelNames {
    /// The input's channels.
    pub fn input(settings: &Settings) -> ChannelNames {
        ChannelNames::new("input", settings.input_1a, settings)
    }

    /// The output's channels.
    pub fn output(settings: &Settings) -> ChannelNames {
        ChannelNames::new("output", settings.output_1a, settings)
    }

    /// The side that the display's channel is on.
    pub fn shown(settings: &Settings) -> ChannelNames {
        if settings.mode == Mode::Generate {
            ChannelNames::output(settings)
        } else {
            ChannelNames::input(settings)
        }
    }

    fn new(name: &'static str, first: usize, settings: &Settings) -> ChannelNames {
        ChannelNames { name, first, uses_aes: first > 0 || settings.patch.is_some() }
    }

    /// The subframe that `channel` is, unless it comes before 1A.
    pub fn subframe(self, channel: usize) -> Option<Subframe> {
        Subframe::from_index(channel.checked_sub(self.first)?)
    }

    /// The channel that `subframe` is.
    pub fn channel(self, subframe: Subframe) -> usize {
        TypedChannel::Subframe(subframe).index(self.first)
    }

    /// `4B` where AES is in use, and otherwise `8`.
    pub fn short(self, channel: usize) -> String {
        let subframe = self.subframe(channel).filter(|_| self.uses_aes);
        subframe.map_or_else(|| (channel + 1).to_string(), |subframe| subframe.to_string())
    }

    /// `8 (4B)`.
    pub fn long(self, channel: usize) -> String {
        self.subframe(channel)
            .map_or_else(|| (channel + 1).to_string(), |subframe| format!("{} ({subframe})", channel + 1))
    }

    /// Says which channels there are, if `channel` is not among the first `count`.
    pub fn check(self, channel: usize, count: usize) -> Result<(), String> {
        let has = match (count, count.checked_sub(1).and_then(|last| self.subframe(last))) {
            _ if channel < count => return Ok(()),
            (0, _) => "none".to_owned(),
            (1, _) => format!("only channel {}", self.long(0)),
            (_, Some(last)) => format!("channels 1 to {count} (1A to {last})"),
            (_, None) => format!("channels 1 to {count}"),
        };
        Err(format!("the {} has no channel {}; it has {has}", self.name, self.long(channel)))
    }
}

/// Checks every channel that `setup` uses against those of an input and an output that are open.
pub fn check_channels(setup: &Setup, inputs: Option<usize>, outputs: Option<usize>) -> Result<(), String> {
    let settings = &setup.engine;
    let (input, output) = (ChannelNames::input(settings), ChannelNames::output(settings));
    let programme =
        settings.patch.iter().flat_map(|patch| patch.programme()).filter(|channel| channel.name.is_some());
    if let Some(count) = inputs {
        let read = [settings.input.filter(|_| setup.source() == Source::Ltc), setup.backup_channel()];
        let read = read.map(|channel| channel.filter(|_| setup.follows_ltc()));
        if let [Some(main), Some(backup)] = read
            && main == backup
        {
            return Err(format!("channel {} cannot be its own backup; choose another", input.long(main)));
        }
        let sources = programme.clone().map(|channel| input.channel(channel.source));
        read.into_iter().flatten().chain(sources).try_for_each(|channel| input.check(channel, count))?;
    }
    if let Some(count) = outputs {
        let sent = settings.sends_ltc().then_some(settings.output);
        let destinations =
            programme.filter(|_| settings.pass_programme).map(|channel| output.channel(channel.destination));
        sent.into_iter().chain(destinations).try_for_each(|channel| output.check(channel, count))?;
    }
    Ok(())
}

/// What a pair's channel status says, in a phrase.
pub fn status_text(status: &ChannelStatus) -> String {
    let address = status.time_of_day.map(|samples| match status.sample_rate {
        Some(rate) => format!(
            "time of day {}",
            Time::midnight() + SignedDuration::from_millis(i64::from(samples) * 1000 / i64::from(rate))
        ),
        None => format!("{samples} samples since midnight"),
    });
    let crc = match status.crc {
        Crc::Absent => "no CRC".to_owned(),
        Crc::Good => "CRC good".to_owned(),
        Crc::Bad(right) => format!("CRC wrong: these bytes give {right:02X}"),
    };
    let parts = [
        status.non_audio.then(|| "NOT AUDIO".to_owned()),
        Some(status.mode.to_string()),
        (!status.professional).then(|| "consumer format".to_owned()),
        status.sample_rate.map(|rate| format!("{rate} Hz")),
        address,
        Some(crc),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

/// What is on each input channel, as it is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Meters {
    /// Peaks in dBFS.
    pub peaks_db: [i8; METERED_CHANNELS],
    /// A bit for each channel that carries code, the first lowest.
    pub code: u64,
}

impl Default for Meters {
    fn default() -> Meters {
        Meters { peaks_db: [i8::MIN; METERED_CHANNELS], code: 0 }
    }
}

impl Meters {
    /// A peak above this is sound, and not the hiss of an idle input.
    const SOUND_DB: i8 = -54;

    /// The peak of `channel` in dBFS.
    pub fn peak_db(&self, channel: usize) -> i8 {
        self.peaks_db.get(channel).copied().unwrap_or(i8::MIN)
    }

    /// Whether `channel` carries sound of any kind.
    pub fn has_sound(&self, channel: usize) -> bool {
        self.peak_db(channel) > Self::SOUND_DB
    }

    /// Whether `channel` carries code.
    pub fn has_code(&self, channel: usize) -> bool {
        channel < METERED_CHANNELS && self.code >> channel & 1 == 1
    }
}
