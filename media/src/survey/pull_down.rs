//! Tells 23.976 from 24 and 29.97 from 30. They have the same labels, and as a count of samples since
//! midnight they part by 3.6 s an hour.

use biphase_dsp::time::Rate;

use super::basis::Basis;
use crate::header::Header;
use crate::rates::{self, counts_alike};

/// The two are 1000 ppm apart. Further than this from both, no pair of crystals is at work.
const MAX_CRYSTAL_ERROR: f64 = 350e-6;

/// What shows the rate of some code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    /// No other rate has its labels.
    Labels,
    /// It runs at that rate by a crystal.
    Speed,
    /// The file's picture has that rate.
    Picture,
    /// The file's metadata name it.
    Metadata,
    /// The user named it.
    Given,
}

impl Evidence {
    /// Its name for programs.
    pub fn key(self) -> &'static str {
        match self {
            Evidence::Labels => "labels",
            Evidence::Speed => "speed",
            Evidence::Picture => "picture",
            Evidence::Metadata => "metadata",
            Evidence::Given => "given",
        }
    }
}

/// The rates that a file suggests for its code, the stronger first.
pub fn suggested(header: &Header, drops: bool) -> impl Iterator<Item = (Rate, Evidence)> + use<> {
    let picture = header.picture.and_then(|picture| rates::for_pictures(picture.fps, drops));
    let stated = header.stamp.as_ref().and_then(|stamp| stamp.rate);
    let rates = [(picture, Evidence::Picture), (stated, Evidence::Metadata)];
    rates.into_iter().filter_map(|(rate, evidence)| Some((rate?.carrier(), evidence)))
}

/// The rate of `basis`, if the code or its file shows it.
pub fn settle(basis: Basis, header: &Header) -> Option<(Rate, Evidence)> {
    let rate = basis.rate();
    if rates::twin(rate).is_none() {
        Some((rate, Evidence::Labels))
    } else if basis.is_crystal() && (basis.fps() / rate.fps() - 1.0).abs() < MAX_CRYSTAL_ERROR {
        Some((rate, Evidence::Speed))
    } else {
        suggested(header, rate.is_drop_frame()).find(|(suggested, _)| counts_alike(*suggested, rate))
    }
}

/// Says why the speed of `basis` does not show its rate.
pub fn doubt(basis: Basis) -> String {
    let (rate, fps) = (basis.rate(), basis.fps());
    let (twin, manner) =
        (rates::twin(rate).unwrap_or(rate), if basis.is_crystal() { "" } else { "unsteadily " });
    let [slower, faster] = if twin.fps() < rate.fps() { [twin, rate] } else { [rate, twin] };
    format!("its code runs {manner}at {fps:.3} frames a second, which may be {slower} or {faster}")
}
