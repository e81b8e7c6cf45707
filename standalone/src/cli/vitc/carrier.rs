//! The values of `--carrier`.

use biphase_media::vitc::Carrier;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Choice {
    /// The waveform on a line of the picture
    Vitc,
    /// Ancillary packets of both types
    Atc,
    /// The ancillary packet of each field, which stands for VITC
    AtcVitc,
    /// The ancillary packet of each frame, which stands for LTC
    AtcLtc,
}

pub fn carriers(choices: &[Choice]) -> Vec<Carrier> {
    let named = |choice: &Choice| match choice {
        Choice::Vitc => &[Carrier::Vitc][..],
        Choice::Atc => &[Carrier::AtcVitc, Carrier::AtcLtc],
        Choice::AtcVitc => &[Carrier::AtcVitc],
        Choice::AtcLtc => &[Carrier::AtcLtc],
    };
    choices.iter().flat_map(named).copied().collect()
}
