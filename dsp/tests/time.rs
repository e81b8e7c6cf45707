//! Rates, labels, positions and user bits.

use biphase_dsp::time::{Date, Label, LabelError, Position, Rate, UserBits};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000, rng_seed: RngSeed::Fixed(12), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn a_label_gives_back_its_count_text_and_position(rate in select(Rate::ALL), count: i64) {
        let label = Label::from_frame_count(count, rate);
        prop_assert_eq!(label.frame_count(rate), count.rem_euclid(rate.frames_per_day()));
        prop_assert_eq!(Label::parse(&label.to_string(), rate), Ok(label));
        prop_assert_eq!(label.position(rate).label(rate), label);
    }

    #[test]
    fn adding_frames_wraps_at_midnight(rate in select(Rate::ALL), from: i32, by: i64) {
        let sum = (i128::from(from) + i128::from(by)) % i128::from(rate.frames_per_day());
        let added = Label::from_frame_count(from.into(), rate).wrapping_add(by, rate);
        prop_assert_eq!(added, Label::from_frame_count(sum as i64, rate));
    }

    #[test]
    fn samples_and_frames_convert_exactly(
        rate in select(Rate::ALL), sample_rate in 8000..=384_000u32, frames in -6_000_000..6_000_000i64,
    ) {
        let (count, seconds) = (i64::from(rate.ratio().0), i64::from(rate.ratio().1));
        let samples = Position::from_frames(frames, rate).samples(sample_rate);
        prop_assert!((samples * count - frames * seconds * i64::from(sample_rate)).abs() <= count / 2);
        prop_assert_eq!(Position::from_samples(samples, sample_rate).samples(sample_rate), samples);
    }

    #[test]
    fn a_distance_goes_the_short_way_round(rate in select(Rate::ALL), from: i32, by in -999_999..999_999i64) {
        let [from, to] = [0, by].map(|by| Position::from_frames(i64::from(from) + by, rate).wrapped(rate));
        prop_assert_eq!(to.wrapping_sub(from, rate), Position::from_frames(by, rate));
    }

    #[test]
    fn any_fields_give_a_label_that_exists(rate in select(Rate::ALL), fields in [0..70u8, 0..70, 0..70, 0..70]) {
        let label = match Label::new(fields[0], fields[1], fields[2], fields[3], rate) {
            Ok(label) | Err(LabelError::Missing { nearest: label, .. }) => label,
            Err(other) => panic!("{other}"),
        };
        prop_assert_eq!(Label::from_frame_count(label.frame_count(rate), rate), label);
    }

    #[test]
    fn whatever_is_accepted_can_be_printed_and_read_again(text in "[0-9:;., /dfx：０é-]{0,12}") {
        if let Ok(label) = Label::parse(&text, Rate::Fps25) {
            prop_assert_eq!(Label::parse(&label.to_string(), Rate::Fps25), Ok(label));
        }
        if let Ok(rate) = text.parse::<Rate>() {
            prop_assert_eq!(rate.to_string().parse(), Ok(rate));
        }
        if let Ok(bits) = text.parse::<UserBits>() {
            prop_assert_eq!(bits.to_string().parse(), Ok(bits));
        }
    }
}

/// SMPTE 12M: two numbers are left out at the start of each minute, except every tenth.
#[test]
fn drop_frame_leaves_out_only_its_numbers() {
    for (rate, dropped) in [(Rate::Fps29_97Df, 2), (Rate::Fps30Df, 2), (Rate::Fps59_94Df, 4)] {
        let mut count = 0;
        for second in 0..1260 {
            let (minutes, seconds) = ((second / 60) as u8, (second % 60) as u8);
            for frames in if seconds == 0 && minutes % 10 != 0 { dropped } else { 0 }..rate.count() {
                assert_eq!(
                    Ok(Label::from_frame_count(count, rate)),
                    Label::new(0, minutes, seconds, frames, rate)
                );
                count += 1;
            }
        }
    }
    assert_eq!(Rate::Fps29_97Df.frames_per_day(), 24 * 107_892);
}

/// Broadcast Wave's `TimeReference`. The last is from a Sound Devices 702T, less its 4 samples.
#[test]
fn labels_fall_on_known_samples() {
    for (text, rate, samples) in [
        ("01:00:00:00", Rate::Fps25, 172_800_000),
        ("01:00:00:00", Rate::Fps23_976, 172_972_800),
        ("01:00:00:00", Rate::Fps29_97, 172_972_800),
        ("01:00:00:00", Rate::Fps29_97Df, 172_799_827),
        ("12:40:15:00", Rate::Fps23_976, 2_191_709_520),
    ] {
        assert_eq!(Label::parse(text, rate).unwrap().position(rate).samples(48_000), samples);
    }
}

#[test]
fn labels_are_taken_as_typed() {
    for text in [
        "1:00:00:00",
        "01.00.00.00",
        "01000000",
        "1000000",
        "1:0:0;0",
        " 1 0 0 0\n",
        "1:00:00",
        "１：０：０：０",
    ] {
        assert_eq!(Label::parse(text, Rate::Fps25).unwrap().to_string(), "01:00:00:00", "{text}");
    }
    for text in ["", "1:2", "1::0:0", "-1:00:00:00", "00:00:01.040", "1:00:01.5", "123456789", "noon"] {
        assert!(matches!(Label::parse(text, Rate::Fps25), Err(LabelError::Unreadable(_))), "{text}");
    }
    for (text, rate, nearest) in [
        ("00:01:00;01", Rate::Fps29_97Df, "00:01:00;02"),
        ("00:00:00:25", Rate::Fps25, "00:00:00:24"),
        ("24:00:00:00", Rate::Fps24, "23:59:59:23"),
    ] {
        assert!(Label::parse(text, rate).unwrap_err().to_string().ends_with(nearest), "{text}");
    }
}

#[test]
fn rates_are_taken_as_typed() {
    let typed = [("29,97 DF", "29.97df"), ("23.98", "23.976"), ("25 fps", "25"), ("30000/1001 NDF", "29.97")];
    for (text, name) in typed {
        assert_eq!(text.parse::<Rate>().unwrap().to_string(), name);
    }
    for text in ["", "25df", "26", "0/0", "inf"] {
        assert!(text.parse::<Rate>().is_err(), "{text}");
    }
}

/// The order in which libltc and FFmpeg lay out characters and SMPTE ST 309 dates.
#[test]
fn user_bits_hold_characters_and_dates() {
    assert_eq!(UserBits::from_characters("AB1"), Ok(UserBits(0x4142_3120)));
    assert_eq!(UserBits(0x4142_3100).characters(), Some(['A', 'B', '1', ' ']));
    assert!(UserBits::from_characters("ABCDE").is_err() && UserBits::from_characters("é").is_err());
    assert_eq!(Date::new(2026, 12, 31, 60).unwrap().user_bits(), UserBits(0x2526_1231));
    for year in 1970..2070 {
        let dates = (0..14).flat_map(|month| (0..33).filter_map(move |day| Date::new(year, month, day, 0)));
        let kept = dates.filter(|date| Date::from_user_bits(date.user_bits()) == Some(*date));
        assert_eq!(kept.count(), 365 + usize::from(year % 4 == 0));
    }
    assert_eq!([Date::new(2070, 1, 1, 0), Date::from_user_bits(UserBits(0x0026_0A01))], [None; 2]);
}

/// SMPTE ST 309's table, as libltc has it.
#[test]
fn every_zone_code_has_its_offset() {
    let whole = (0..=9).chain(0x10..=0x19).chain(0x20..=0x25).zip((-12..=0).rev().chain((1..=13).rev()));
    let west = (0x0A..=0x0F).chain(0x1A..=0x1F).zip((0..12).map(|hours| -60 * hours - 30));
    let east = (0x2A..=0x2F).chain(0x3A..=0x3F).zip((0..12).rev().map(|hours| 60 * hours + 30));
    let zones: Vec<(u32, i16)> =
        whole.map(|(code, hours)| (code, 60 * hours)).chain(west).chain(east).chain([(0x32, 765)]).collect();
    for code in 0..64 {
        let minutes = zones.iter().find(|zone| zone.0 == code).map(|zone| zone.1);
        let date = Date::from_user_bits(UserBits(code << 24 | 0x26_0101)).unwrap();
        assert_eq!(date.zone_minutes(), minutes, "{code:02X}");
        assert!(minutes.is_none_or(|minutes| Date::new(2026, 1, 1, minutes) == Some(date)));
    }
}
