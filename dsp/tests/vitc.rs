//! The VITC word, its waveform and the line reader. Clauses are those of SMPTE 12M (1984).

use biphase_dsp::ltc::{Flags, UserFormat, Word};
use biphase_dsp::time::{Label, Rate, UserBits};
use biphase_dsp::vitc::{Code, Field, Packet, PacketKind, Reader};

const ONE: f32 = 176.0 / 219.0;

/// A fixed sequence of well-mixed numbers.
struct Dice(u64);

impl Dice {
    fn bits(&mut self) -> u32 {
        self.0 = self.0.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(0x1405_7B7E_F767_814F);
        (self.0 >> 32) as u32
    }

    fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * (self.bits() as f32 + 1.0) / 2f32.powi(32)
    }

    fn add_noise(&mut self, luma: &mut [f32], rms: f32) {
        for sample in luma {
            let radius = (-2.0 * self.between(0.0, 1.0).ln()).sqrt();
            *sample += rms * radius * self.between(0.0, std::f32::consts::TAU).cos();
        }
    }

    fn code(&mut self) -> Code {
        let rate = [Rate::Fps25, Rate::Fps29_97, Rate::Fps29_97Df][self.bits() as usize % 3];
        let label = Label::from_frame_count(self.bits().into(), rate);
        let user_bits = UserBits([0, u32::MAX, self.bits(), self.bits()][self.bits() as usize % 4]);
        let field = [Field::First, Field::Second][self.bits() as usize % 2];
        Code::new(Word::new(label, rate, user_bits, Flags::default()), field, rate)
    }
}

fn code(label: &str, rate: Rate, user_bits: u32, flags: Flags, field: Field) -> Code {
    Code::new(Word::new(Label::parse(label, rate).unwrap(), rate, UserBits(user_bits), flags), field, rate)
}

fn plain(label: &str) -> Code {
    code(label, Rate::Fps30, 0, Flags::default(), Field::First)
}

/// The ones between the sync pairs and before the CRC.
fn ones(code: Code) -> Vec<u32> {
    (0..80).filter(|at| at % 10 >= 2 && code.bits() >> at & 1 == 1).collect()
}

/// Square bits of `length` samples from `start`, made without `Code::draw`.
fn square(bits: u128, width: usize, start: f32, length: f32) -> Vec<f32> {
    let bit = |at: usize| (at as f32 - start) / length;
    (0..width)
        .map(|at| f32::from((0.0..90.0).contains(&bit(at)) && bits >> bit(at) as u32 & 1 == 1))
        .collect()
}

/// A Gaussian blur of `sigma` samples.
fn blurred(luma: &[f32], sigma: f32) -> Vec<f32> {
    let taps: Vec<f32> = (-12..=12).map(|at| (-0.5 * (at as f32 / sigma).powi(2)).exp()).collect();
    let (padded, gain) = ([&[0.0; 12], luma, &[0.0; 12]].concat(), taps.iter().sum::<f32>());
    padded.windows(25).map(|near| near.iter().zip(&taps).map(|(a, b)| a * b).sum::<f32>() / gain).collect()
}

#[test]
fn the_crc_matches_known_words_and_leaves_no_remainder() {
    assert_eq!(plain("00:00:00:00").bits() >> 82, 0x40);
    assert_eq!(plain("01:02:03:04").bits() >> 82, 0x66);
    let mut dice = Dice(1);
    for _ in 0..1000 {
        let mut bits = dice.code().bits();
        (0..82).for_each(|at| bits ^= (bits >> at & 1) * (0x101 << at));
        assert_eq!(bits, 0);
    }
}

#[test]
fn every_bit_is_where_the_standard_puts_it() {
    assert!((0..9).all(|group| plain("23:59:59:29").bits() >> (10 * group) & 3 == 1));
    assert_eq!(ones(plain("11:11:11:11")), [2, 12, 22, 32, 42, 52, 62, 72]);
    assert_eq!(ones(plain("08:48:48:28")), [5, 13, 25, 34, 45, 54, 65]);
    let zero = |rate, user_bits, flags, field| ones(code("0:0:0:0", rate, user_bits, flags, field));
    let none = Flags::default();
    assert_eq!(zero(Rate::Fps30, 0x8000_0021, none, Field::First), [6, 17, 79]);
    assert_eq!(zero(Rate::Fps29_97Df, 0, Flags { colour_frame: true, ..none }, Field::First), [14, 15]);
    for (rate, mark, characters, date) in [(Rate::Fps29_97, 35, 55, 75), (Rate::Fps25, 75, 35, 55)] {
        let holding = |user_format| zero(rate, 0, Flags { user_format, ..none }, Field::First);
        assert_eq!(zero(rate, 0, none, Field::Second), [mark]);
        assert_eq!(zero(rate, 0, Flags { clock_time: true, ..none }, Field::First), [74]);
        assert_eq!([UserFormat::Characters, UserFormat::Date].map(holding), [[characters], [date]]);
    }
}

#[test]
fn a_wrong_bit_a_wrong_sync_pair_or_an_impossible_address_is_no_code() {
    let bits = plain("01:02:03:04").bits();
    let read = |bits| Reader::new(720).read(&square(bits, 720, 27.0, 7.5));
    assert!(read(bits).is_some());
    assert!((0..90).all(|at| read(bits ^ 1 << at).is_none()));
    // The CRC alone would pass these.
    assert!((0..81).filter(|at| at % 10 < 2).all(|at| read(bits ^ 0x101 << at).is_none()));
    let (frame_0a, hour_24, dropped) = (0x0A, 0x0204 << 48, 1 << 32 | 1 << 10);
    for data in [frame_0a, hour_24, dropped] {
        assert_eq!(read(Code::new(Word::from_data(data), Field::First, Rate::Fps30).bits()), None);
    }
}

#[test]
fn the_waveform_has_the_timing_and_levels_of_the_standard() {
    // Ten times 13.5 MHz, to see the edges. The line's sync edge is 9.0 µs before its first sample.
    let (mut luma, code) = (vec![0.0; 7200], code("0:0:0:0", Rate::Fps30, 8, Flags::default(), Field::First));
    code.draw(&mut luma);
    let micros = |at: Option<usize>| 9.0 + at.unwrap() as f32 / 135.0;
    let reaches = |share: f32| micros(luma.iter().position(|sample| *sample >= share * ONE));
    assert!((reaches(0.5) - 11.0).abs() < 0.01, "it may not start before 10.0 µs");
    assert!((reaches(0.9) - reaches(0.1) - 0.2).abs() < 0.01);
    assert_eq!(code.bits() >> 89, 1);
    assert!(63.556 - micros(luma.iter().rposition(|sample| *sample >= 0.5 * ONE)) > 2.1);
    assert!(luma.iter().all(|sample| (0.0..=ONE).contains(sample)));
    for bit in 0..90 {
        let level = |bit: usize| (code.bits() >> bit & 1) as f32 * ONE;
        assert_eq!(luma[270 + 75 * bit + 37], level(bit));
        assert!(level(bit) != level(bit + 1) || luma[270 + 75 * (bit + 1)] == level(bit));
    }
}

#[test]
fn any_level_start_and_bit_rate_is_read() {
    let mut dice = Dice(2);
    // The samples kept, and those of the whole scan.
    let lines =
        [(720, 858.0), (720, 864.0), (704, 858.0), (640, 780.0), (768, 944.0), (352, 429.0), (910, 910.0)];
    for (width, scan) in lines {
        let mut reader = Reader::new(width);
        for round in 0..1500 {
            let rate = [113.75, 115.0, 116.0, dice.between(113.75, 116.0)][round % 4];
            let (code, length) =
                (if round % 5 == 0 { plain("11:11:11:11") } else { dice.code() }, scan / rate);
            let start = dice.between(0.0, width as f32 - 90.0 * length);
            let (floor, swing) = (dice.between(-0.05, 0.4), dice.between(0.05, 0.9));
            let luma = blurred(&square(code.bits(), width, start, length), length / 6.0);
            let reading = reader.read(&luma.iter().map(|x| floor + swing * x).collect::<Vec<_>>());
            assert_eq!(reading.map(|r| (r.code, r.is_sure)), Some((code, true)), "{width} {rate} {start}");
        }
    }
}

#[test]
fn noise_and_blur_lose_lines_but_never_make_a_wrong_one_sure() {
    let (mut dice, mut reader) = (Dice(3), Reader::new(720));
    for (sigma, noise, least) in [
        (1.0, 0.2, 0.999),
        (3.5, 0.0, 1.0),
        (2.5, 0.1, 0.999),
        (1.0, 0.4, 0.5),
        (3.0, 0.3, 0.0),
        (1.0, 0.6, 0.0),
    ] {
        let (mut right, mut wrong, mut sure) = (0, 0, 0);
        for _ in 0..4000 {
            let code = dice.code();
            let mut luma =
                blurred(&square(code.bits(), 720, dice.between(10.0, 35.0), dice.between(7.4, 7.6)), sigma);
            dice.add_noise(&mut luma, noise);
            let Some(reading) = reader.read(&luma) else { continue };
            assert!(reading.code == code || !reading.is_sure);
            *if reading.code == code { &mut right } else { &mut wrong } += 1;
            sure += usize::from(reading.is_sure);
        }
        println!(
            "blur {sigma}, noise {noise}: of 4000, {right} right, {sure} sure, {wrong} wrong and unsure"
        );
        assert!(f64::from(right) >= 4000.0 * least, "blur {sigma}, noise {noise}: {right}");
    }
}

#[test]
fn a_blend_of_two_codes_is_no_code() {
    let (mut dice, mut reader) = (Dice(4), Reader::new(720));
    for count in 0..5000 {
        let codes =
            [count, count + 1].map(|count| plain(&Label::from_frame_count(count, Rate::Fps30).to_string()));
        let [a, b] = codes.map(|code| square(code.bits(), 720, 27.0, 7.5));
        let mut luma: Vec<f32> = a.iter().zip(b).map(|(a, b)| (a + b) / 2.0).collect();
        dice.add_noise(&mut luma, 0.05);
        assert_eq!(reader.read(&luma), None);
    }
}

#[test]
fn lines_without_code_give_nothing() {
    let (mut dice, mut reader) = (Dice(5), Reader::new(720));
    for round in 0..60_000 {
        let mut luma = vec![0.0; 720];
        match round % 3 {
            0 => dice.add_noise(&mut luma, 0.3),
            // Bars of any width, as in captions, teletext and titles.
            1 => luma.chunks_mut(2 + round % 11).for_each(|bar| bar.fill((dice.bits() % 2) as f32)),
            _ => {
                let step = dice.between(0.02, 1.5);
                luma.iter_mut().enumerate().for_each(|(at, sample)| *sample = (at as f32 * step).sin());
            }
        }
        assert_eq!(reader.read(&luma), None, "round {round}");
    }
    for width in (0..400).chain([8192]) {
        for value in [0.0, f32::NAN, f32::INFINITY, f32::MAX] {
            let luma: Vec<f32> = (0..width).map(|at| if at % 31 < 4 { value } else { 0.5 }).collect();
            assert_eq!((Reader::new(width).read(&luma), reader.read(&luma)), (None, None));
        }
    }
}

/// 12:34:56;27 with user bits 87654321, worked out from the layout that AJA and libklvanc share.
const VITC2_PACKET: [u16; Packet::WORDS] = [
    0x000, 0x3FF, 0x3FF, 0x260, 0x260, 0x110, 0x170, 0x218, 0x260, 0x120, 0x260, 0x230, 0x1D0, 0x140, 0x140,
    0x250, 0x230, 0x260, 0x120, 0x170, 0x110, 0x180, 0x1B8,
];

#[test]
fn a_packet_has_the_layout_of_st_12_2() {
    let word = code("12:34:56;27", Rate::Fps29_97Df, 0x8765_4321, Flags::default(), Field::Second).word();
    let packet = Packet::new(word, PacketKind::Vitc2);
    assert_eq!(packet.words(), VITC2_PACKET);
    assert_eq!(Packet::from_bytes(&VITC2_PACKET.map(|word| word as u8)), Some(packet));
    assert_eq!(packet.label().unwrap().to_string(), "12:34:56;27");

    let dropped = plain("00:01:00:00").word().data() | 1 << 10;
    for data in [dropped, 0xA] {
        assert_eq!(Packet::new(Word::from_data(data), PacketKind::Ltc).label(), None);
    }
}

#[test]
fn a_packet_survives_eight_bits_and_no_one_or_two_wrong_bits_change_it() {
    let mut dice = Dice(260);
    for kind in [PacketKind::Ltc, PacketKind::Vitc1, PacketKind::Vitc2].repeat(4) {
        let packet = Packet::new(dice.code().word(), kind);
        let words = packet.words();
        assert!(words[3..].iter().all(|word| (4..0x3FC).contains(word)), "a value is reserved");
        assert_eq!(Packet::from_words(&words.map(|word| word & !3)), Some(packet));
        let flipped = |mut words: [u16; Packet::WORDS], bit: usize| {
            words[bit / 10] ^= 1 << (bit % 10);
            words
        };
        let counts = |bit: &usize| *bit >= 30 || bit % 10 >= 2;
        for bit in (0..10 * Packet::WORDS).filter(counts) {
            let once = flipped(words, bit);
            assert_eq!(Packet::from_words(&once), None);
            assert!(bit % 10 >= 8 || Packet::from_bytes(&once.map(|word| word as u8)).is_none());
            assert!((0..bit).all(|other| Packet::from_words(&flipped(once, other)).is_none()));
        }
    }
}
