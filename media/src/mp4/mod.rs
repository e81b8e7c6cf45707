//! QuickTime and MP4 files: their index, what it says of the tracks, and a new time code track.

mod atom;
mod camera;
mod fragments;
mod index;
mod layout;
mod movie;
mod patch;
mod restamp;
mod sound;
#[cfg(test)]
mod tests;
mod timecode;
mod timing;
mod track;

pub use self::camera::Camera;
pub use self::layout::{Layout, is_movie};
pub use self::movie::Movie;
pub use self::patch::Patch;
pub use self::restamp::restamp;
pub use self::sound::{AudioTrack, Edit, audio_tracks};
pub use self::timecode::Timecode;
