//! The form in which marks are saved, by the app and in a host's project.

use biphase_dsp::time::Label;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Mark, Marks};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u32,
    marks: Vec<StoredMark>,
}

#[derive(Serialize, Deserialize)]
struct StoredMark {
    timecode: String,
    rate: String,
    user_bits: String,
    wall_time: String,
    locked: bool,
    #[serde(default)]
    note: String,
}

impl Serialize for Marks {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Stored::from(self.clone()).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Marks {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Marks, D::Error> {
        Stored::deserialize(deserializer)?.try_into().map_err(serde::de::Error::custom)
    }
}

impl From<Marks> for Stored {
    fn from(marks: Marks) -> Stored {
        let stored = |mark: Mark| StoredMark {
            timecode: mark.label.to_string(),
            rate: mark.rate.to_string(),
            user_bits: mark.user_bits.to_string(),
            wall_time: mark.wall,
            locked: mark.locked,
            note: mark.note,
        };
        Stored { version: VERSION, marks: marks.0.into_iter().map(stored).collect() }
    }
}

impl TryFrom<Stored> for Marks {
    type Error = Box<dyn std::error::Error>;

    fn try_from(stored: Stored) -> Result<Marks, Self::Error> {
        if stored.version > VERSION {
            return Err(format!("version {} is from a newer Biphase", stored.version).into());
        }
        let mark = |mark: StoredMark| -> Result<Mark, Self::Error> {
            let rate = mark.rate.parse()?;
            let (label, user_bits) = (Label::parse(&mark.timecode, rate)?, mark.user_bits.parse()?);
            Ok(Mark { label, rate, user_bits, wall: mark.wall_time, locked: mark.locked, note: mark.note })
        };
        stored.marks.into_iter().map(mark).collect::<Result<_, _>>().map(Marks)
    }
}
