//! VITC and ancillary time code in streams of pictures: reading, inserting, and checking against LTC.

mod carrier;
mod compare;
mod fields;
mod insert;
mod packet_writer;

pub use self::carrier::Carrier;
pub use self::compare::{Agreement, Comparison, Stretch};
pub use self::fields::{FieldCode, Fields};
pub use self::insert::{Inserted, Inserter};
