//! The word against the standard, and both directions against libltc.

use biphase_dsp::ltc::{Flags, Generator, UserFormat, Word};
use biphase_dsp::time::{Label, Rate, UserBits};
use biphase_tests::libltc;
use biphase_tests::signal::{CARRIERS, read};

use crate::draw;

const USER_BITS: UserBits = UserBits(0x1234_ABCD);
/// Before a dropped number, a tenth minute and midnight.
const STARTS: [&str; 3] = ["00:00:59:00", "11:09:59:00", "23:59:59:00"];

/// SMPTE 12M for 24 and 30, and libltc's ltc.h for 25.
#[test]
fn flags_have_their_places() {
    for (rate, polarity, group_0, group_2) in [
        (Rate::Fps24, 27, 43, 59),
        (Rate::Fps30, 27, 43, 59),
        (Rate::Fps25, 59, 27, 43),
        (Rate::Fps50, 59, 27, 43),
    ] {
        let format = |user_format| Flags { user_format, ..Flags::default() };
        for (flags, bits) in [
            (Flags::default(), 0u64),
            (Flags { colour_frame: true, ..Flags::default() }, 1 << 11),
            (Flags { clock_time: true, ..Flags::default() }, 1 << 58),
            (format(UserFormat::Characters), 1 << group_0),
            (format(UserFormat::Date), 1 << group_2),
            (format(UserFormat::PageLine), 1 << group_0 | 1 << group_2),
        ] {
            let word = Word::new(Label::default(), rate, UserBits(0), flags);
            assert_eq!((word.data() & !(1 << polarity), word.flags(rate)), (bits, flags), "{rate}");
            assert_eq!(word.bits().count_zeros() % 2, 0);
            assert_eq!((word.bits() >> 64) as u16, 0b0011_1111_1111_1101u16.reverse_bits());
        }
    }
    for impossible in [0xA, 0x300, 0x0600_0000, 0x0204 << 48] {
        assert_eq!(Word::from_data(impossible).label(), None);
    }
}

#[test]
fn libltc_reads_our_code() {
    for (&rate, start) in Rate::ALL.iter().flat_map(|rate| STARTS.map(|start| (rate, start))) {
        for (sample_rate, sign) in [(44_100, 1), (48_000, -1), (96_000, 1)] {
            let (mut generator, carrier) = (Generator::new(sample_rate, rate), rate.carrier());
            let start = Label::parse(start, carrier).unwrap().wrapping_add(25 - 25 * sign, carrier);
            generator.locate(start.position(carrier));
            generator.set_speed(sign as f64);
            generator.set_user_bits(USER_BITS, Flags::default());
            let frames = libltc::decode(&draw(&mut generator, 2 * sample_rate as usize, 256), sample_rate);
            assert!(frames.len() >= 45, "{rate}: {}", frames.len());
            // libltc takes up to a frame to find the level and the speed.
            for frame in frames.iter().skip(1) {
                let played = (frame.start + frame.end) as f64 / 2.0 / f64::from(sample_rate) * carrier.fps();
                let label = start.wrapping_add((sign as f64 * played).floor() as i64, carrier).to_string();
                assert_eq!((&frame.label, frame.user_bits, frame.reverse), (&label, USER_BITS.0, sign < 0));
            }
        }
    }
}

#[test]
fn we_read_libltcs_code() {
    for (&rate, start) in CARRIERS.iter().flat_map(|rate| STARTS.map(|start| (rate, start))) {
        for sample_rate in [44_100, 48_000, 96_000] {
            let start = Label::parse(start, rate).unwrap();
            let frames = read(&libltc::encode(sample_rate, rate, start, USER_BITS, 90), sample_rate, 256);
            let heard: Vec<_> = frames.iter().map(|frame| (frame.label, frame.user_bits())).collect();
            let sent: Vec<_> = (0..90).map(|at| (start.wrapping_add(at, rate), USER_BITS)).collect();
            assert_eq!(heard, sent, "{rate} at {sample_rate}");
            assert_eq!(frames[89].rate, rate);
        }
    }
}
