//! Marks: times that the operator has stamped, each with a note.

mod export;
mod keeper;
mod mark;
mod stored;

pub use export::MarkFormat;
pub use keeper::MarkKeeper;
pub use mark::{Mark, MarkEdit, Marks};
