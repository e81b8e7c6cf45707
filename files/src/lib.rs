//! Names and writes users' files without losing any.

mod atomic;
mod paths;
mod system;
mod text;

pub use atomic::{AtomicFile, replace_file};
pub use paths::{create_numbered, numbered, real_path, shown_path, typed_path, usual_folder};
pub use text::{inert, wall_text};
