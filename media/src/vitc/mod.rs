//! Vertical interval time code in streams of pictures: reading it, inserting it, and checking it against LTC.

mod compare;
mod fields;
mod insert;

pub use self::compare::{Comparison, Stretch, Tally};
pub use self::fields::{Fields, Found};
pub use self::insert::{Inserted, Inserter};
