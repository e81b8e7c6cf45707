//! The wall clock, in the local zone.

use biphase_dsp::time::{Date, Position, Rate};
use jiff::Zoned;
use jiff::civil::Time;

/// Where code must be now, for its label to agree with the clock on the wall.
pub fn time_of_day(rate: Rate) -> Position {
    position_at(&Zoned::now(), rate)
}

/// Today, for the user bits. `None` in the few zones that they have no code for.
pub fn today() -> Option<Date> {
    let now = Zoned::now();
    Date::new(now.year() as u16, now.month() as u8, now.day() as u8, (now.offset().seconds() / 60) as i16)
}

/// This goes by the clock's face, since time elapsed is an hour out on the day summer time begins.
fn position_at(instant: &Zoned, rate: Rate) -> Position {
    Position::from_time_of_day(instant.time().duration_since(Time::midnight()).as_secs_f64(), rate)
}

#[cfg(test)]
mod tests {
    use jiff::tz::TimeZone;

    use super::*;

    #[test]
    fn the_label_is_the_face_of_the_clock_on_the_day_summer_time_begins() {
        let berlin = TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap();
        let instant = jiff::civil::date(2026, 3, 29).at(14, 30, 15, 500_000_000).to_zoned(berlin).unwrap();
        for &rate in Rate::ALL {
            let label = position_at(&instant, rate).label(rate);
            assert_eq!((label.hours(), label.minutes(), label.seconds()), (14, 30, 15), "{rate}");
        }
    }
}
