//! What a file says of its picture and its audio tracks, whatever its format.

/// When a track plays, in seconds of its file.
#[derive(Clone, Copy, Debug, Default)]
pub struct Span {
    /// When its first sample is heard or shown.
    pub start: f64,
    /// How long it lasts.
    pub seconds: f64,
}

/// The moving picture of a file.
#[derive(Clone, Copy, Debug)]
pub struct Picture {
    /// The rate that it was shot at, even if pictures were dropped or are uneven.
    pub fps: f64,
    /// In pixels.
    pub width: u32,
    /// In pixels.
    pub height: u32,
    /// When it plays.
    pub span: Span,
    /// How many pictures it lacks for its rate and length.
    pub missing: f64,
}
