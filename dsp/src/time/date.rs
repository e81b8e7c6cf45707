use std::fmt;

use super::UserBits;

/// A date and time zone, laid out in the user bits as SMPTE ST 309 has it.
///
/// It prints as `2026-12-31 UTC+01:00`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Date {
    year: u16,
    month: u8,
    day: u8,
    zone_code: u8,
}

/// Only two digits of the year are sent; they stand for the century from here.
const FIRST_YEAR: u16 = 1970;
const ZONE_MASK: u8 = 0x3F;
const MODIFIED_JULIAN: u8 = 0x80;

impl Date {
    /// The date, in a zone `zone_minutes` ahead of UTC.
    ///
    /// `None` if there is no such day, the year is outside 1970 to 2069, or the zone has no code.
    pub fn new(year: u16, month: u8, day: u8, zone_minutes: i16) -> Option<Date> {
        let zone_code = (0..=ZONE_MASK).find(|&code| zone(code) == Some(zone_minutes))?;
        Date { year, month, day, zone_code }.checked()
    }

    /// The date that `bits` hold, if they hold one. A Modified Julian Date is not read.
    pub fn from_user_bits(bits: UserBits) -> Option<Date> {
        let [day, month, year, last] = bits.0.to_le_bytes();
        if last & MODIFIED_JULIAN != 0 {
            return None;
        }
        let year = FIRST_YEAR + (u16::from(from_bcd(year)?) + 100 - FIRST_YEAR % 100) % 100;
        Date { year, month: from_bcd(month)?, day: from_bcd(day)?, zone_code: last & ZONE_MASK }.checked()
    }

    /// The user bits that hold this date.
    pub fn user_bits(self) -> UserBits {
        let [day, month, year] =
            [self.day, self.month, (self.year % 100) as u8].map(|n| n / 10 * 16 + n % 10);
        UserBits(u32::from_le_bytes([day, month, year, self.zone_code]))
    }

    /// Year, month and day.
    pub const fn year_month_day(self) -> (u16, u8, u8) {
        (self.year, self.month, self.day)
    }

    /// Minutes ahead of UTC, or `None` for a zone code that names no offset.
    pub fn zone_minutes(self) -> Option<i16> {
        zone(self.zone_code)
    }

    fn checked(self) -> Option<Date> {
        let days = match self.month {
            2 => 28 + u8::from(self.year.is_multiple_of(4)),
            4 | 6 | 9 | 11 => 30,
            1..=12 => 31,
            _ => return None,
        };
        let in_century = (FIRST_YEAR..FIRST_YEAR + 100).contains(&self.year);
        (in_century && (1..=days).contains(&self.day)).then_some(self)
    }
}

fn from_bcd(byte: u8) -> Option<u8> {
    let (tens, units) = (byte >> 4, byte & 15);
    (tens < 10 && units < 10).then_some(tens * 10 + units)
}

/// Whole hours count westward in decimal; the half hours fill the codes that end in A to F.
fn zone(code: u8) -> Option<i16> {
    match from_bcd(code).map(i16::from) {
        Some(west @ 0..=12) => Some(-60 * west),
        Some(west @ 13..=25) => Some(60 * (26 - west)),
        Some(32) => Some(12 * 60 + 45),
        Some(_) => None,
        None => {
            let west = i16::from(code >> 4) * 6 + i16::from(code & 15) - 10;
            Some(if west < 12 { -30 - 60 * west } else { 60 * (24 - west) - 30 })
        }
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{:02}-{:02}", self.year, self.month, self.day)?;
        let Some(minutes) = self.zone_minutes() else { return Ok(()) };
        let sign = if minutes < 0 { '-' } else { '+' };
        write!(f, " UTC{sign}{:02}:{:02}", minutes.abs() / 60, minutes.abs() % 60)
    }
}
