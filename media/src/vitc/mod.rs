//! Vertical interval time code in streams of pictures: reading it, inserting it, and checking it against LTC.

mod compare;
mod fields;
mod insert;

pub use self::compare::{Agreement, Comparison, Stretch};
pub use self::fields::{FieldCode, Fields};
pub use self::insert::{Inserted, Inserter};
