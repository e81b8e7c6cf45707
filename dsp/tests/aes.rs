//! The channel assignment guideline, and channel status as tools print it.

use biphase_dsp::aes::{Allocation, ChannelStatus, Crc, PairMode, Patch, Subframe};

fn subframe(text: &str) -> Subframe {
    text.parse().unwrap()
}

fn recorded(patch: &Patch) -> [String; 4] {
    patch.programme().map(|channel| channel.source.to_string())
}

/// Clauses 4.3 to 4.6, by the guideline's own status numbers.
#[test]
fn every_combination_of_four_modes_is_assigned_as_the_guideline_says() {
    for combination in 0..6usize.pow(4) {
        let status = [1, 6, 36, 216].map(|place| combination / place % 6);
        let patch = Patch::new(&status.map(|status| PairMode::ALL[status])).unwrap();
        let second = if [0, 1, 3, 4].contains(&status[0]) { "1B" } else { "2A" };
        let fourth = if [0, 1, 3, 4].contains(&status[2]) { "3B" } else { "4A" };
        assert_eq!(recorded(&patch), ["1A", second, "3A", fourth], "{status:?}");
        assert!(patch.programme().iter().all(|channel| channel.destination == channel.source));
        assert_eq!(patch.free_output(8), Some(subframe("4B")));
    }
}

/// Clause 5.1.
#[test]
fn two_inputs_are_recorded_whole_whatever_their_modes() {
    for first in PairMode::ALL {
        for second in PairMode::ALL {
            assert_eq!(recorded(&Patch::new(&[first, second]).unwrap()), ["1A", "1B", "2A", "2B"]);
        }
    }
    for count in [0, 1, 3, 5] {
        assert_eq!(Patch::new(&vec![PairMode::Stereo; count]), None);
    }
}

/// Clause 6.4, and RP 89.
#[test]
fn the_allocations_name_the_channels() {
    let table =
        Allocation::all().map(|allocation| allocation.names().map(|name| name.unwrap_or("-")).join("|"));
    let expected = [
        "Mix|-|International|-",
        "Mix L|Mix R|International L|International R",
        "First L|First R|Second L|Second R",
        "Commentary|-|International|-",
        "First commentary|Second commentary|International L|International R",
        "Commentary L|Commentary R|International L|International R",
        "Commentary|Music|Effects 1|Effects 2",
        "Mix L|Mix R|SAP|-",
        "Left|Right|-|-",
        "Mono|Mono|-|-",
    ];
    assert_eq!(table.collect::<Vec<_>>(), expected);
    let mut patch = Patch::default();
    patch.allocation = Some(Allocation::TwoTrackMono);
    let [first, second, ..] = patch.programme();
    assert_eq!(
        (first.source, second.source, second.destination),
        (subframe("1A"), subframe("1A"), subframe("1B"))
    );
}

#[test]
fn names_are_read_back_however_they_are_typed() {
    for index in 0..Subframe::COUNT {
        let named = Subframe::from_index(index).unwrap();
        assert_eq!(subframe(&named.to_string()), named);
    }
    assert!([" 2b", "2-B", "AES 2B", "02B"].iter().all(|text| subframe(text).index() == 3));
    assert!(["0A", "33A", "2C", "B", "2", "", "999A"].iter().all(|text| text.parse::<Subframe>().is_err()));
    assert!(
        PairMode::ALL
            .iter()
            .all(|mode| mode.to_string().to_uppercase().replace('-', " ").parse() == Ok(*mode))
    );
    assert!(Allocation::all().all(|allocation| allocation.to_string().parse() == Ok(allocation)));
}

#[test]
fn warnings_name_the_channel_and_offer_a_free_subframe() {
    let mut patch = Patch::new(&[PairMode::Stereo; 4]).unwrap();
    patch.allocation = Some(Allocation::StereoSap);
    let said = |patch: &Patch, out: &str, outputs, code: &str, sound: &str| {
        let is_on = |list: &str, input: Subframe| list.contains(&input.to_string());
        let warnings =
            patch.warnings(Some(subframe(out)), outputs, |at| is_on(code, at), |at| is_on(sound, at));
        warnings.iter().map(ToString::to_string).collect::<Vec<_>>()
    };
    assert_eq!(said(&patch, "4B", 8, "4B 3B", "1A 1B 2A 3A 3B 4B"), [""; 0]);
    let expected = [
        "Code on 1B replaces programme (Mix R). 4B is free.",
        "There is code on 3A, which is assigned as programme (SAP). 4B is free.",
        "There is sound on 3B, which should be blank.",
    ];
    assert_eq!(said(&patch, "1B", 8, "3A", "3A 3B"), expected);

    patch.four_inputs = false;
    assert_eq!(said(&patch, "1A", 4, "", ""), ["Code on 1A replaces programme (Mix L). 2B is free."]);
    patch.allocation = Some(Allocation::Stereo);
    assert_eq!(
        said(&patch, "1A", 4, "", ""),
        ["Code on 1A replaces programme (Mix L). No subframe is free."]
    );
    assert_eq!(said(&patch, "1A", 6, "", ""), ["Code on 1A replaces programme (Mix L). 3A is free."]);
}

fn block(first: &[u8], crc: u8) -> [u8; 24] {
    let mut block = [0; 24];
    block[..first.len()].copy_from_slice(first);
    block[23] = crc;
    block
}

/// The two examples in AES3.
#[test]
fn the_crc_matches_the_published_examples_and_catches_any_wrong_bit() {
    let crc = |block: [u8; 24]| ChannelStatus::from_bytes(&block).unwrap().crc;
    let example = block(&[0x3D, 0x02, 0x00, 0x00, 0x02], 0x9B);
    assert_eq!((crc(example), crc(block(&[0x01], 0x32))), (Crc::Good, Crc::Good));
    assert_eq!((crc(block(&[0x01], 0x33)), crc(block(&[0x01], 0))), (Crc::Bad(0x32), Crc::Absent));
    for bit in 1..192 {
        let mut spoilt = example;
        spoilt[bit / 8] ^= 1 << (bit % 8);
        assert!(matches!(crc(spoilt), Crc::Bad(_)), "bit {bit}");
    }
}

#[test]
fn status_is_taken_as_amixer_and_iecset_print_it() {
    // The reports in these tests are the output of alsa-utils 1.2.8.
    let amixer = "numid=1,iface=PCM,name='IEC958 Playback Default'\n  ; type=IEC958,access=r-------,values=1\n  \
        : values=[AES0=0x85 AES1=0x02 AES2=0x2c AES3=0x00]\n";
    let iecset = "Mode: professional\nData: audio\nRate: 48000 Hz\nRate Locked: yes\nEmphasis: none\n\
        Stereophonic: stereo\nUserbits: unknown\nSample Bits: 24 bit\nWord Length: 24 bit or 20 bit\n";
    for text in [
        amixer,
        iecset,
        &iecset.replace('\n', "\r\n"),
        &iecset.replace('\n', " "),
        &iecset.replace(": stereo", ": on"),
        "AES0=0x85,AES1=0x02,AES2=0x2c,AES3=0x00\n",
        ": values=0x85,0x02",
        "85 02 00",
        "8502",
        "\u{feff}85:2",
    ] {
        let status: ChannelStatus = text.parse().unwrap();
        assert_eq!(
            (status.mode, status.sample_rate, status.non_audio),
            (PairMode::Stereo, Some(48_000), false),
            "{text}"
        );
    }
    let consumer: ChannelStatus = "AES0=0x06,AES1=0x82,AES2=0x00,AES3=0x0a".parse().unwrap();
    assert_eq!(
        (consumer.mode, consumer.sample_rate, consumer.non_audio),
        (PairMode::NotIndicated, Some(96_000), true)
    );
    for text in ["", "85", "hello", "850", &"00 ".repeat(25), "ü=ü"] {
        assert!(text.parse::<ChannelStatus>().is_err(), "{text}");
    }
}

#[test]
fn the_words_of_iecset_say_what_its_bytes_do() {
    for (bytes, words) in [
        (
            "AES0=0x47,AES1=0x00,AES2=0x00,AES3=0x00",
            "Mode: professional\nData: non-audio\nRate: 44100 Hz\nRate Locked: yes\n\
             Emphasis: none\nStereophonic: not indicated\nUserbits: unknown\n\
             Sample Bits: unknown\nWord Length: unknown\n",
        ),
        (
            "AES0=0x01,AES1=0x02,AES2=0x00,AES3=0x00",
            "Mode: professional\nData: audio\nRate: unknown\nRate Locked: yes\n\
             Emphasis: unknown\nStereophonic: stereo\nUserbits: unknown\n\
             Sample Bits: unknown\nWord Length: unknown\n",
        ),
        (
            "AES0=0x06,AES1=0x1a,AES2=0x00,AES3=0x08",
            "Mode: consumer\nData: non-audio\nRate: 88200 Hz\nCopyright: permitted\n\
             Emphasis: none\nCategory: rate converter\nOriginal: 1st generation\n\
             Clock: 1000 ppm\n",
        ),
        (
            "AES0=0x04,AES1=0x82,AES2=0x00,AES3=0x01",
            "Mode: consumer\nData: audio\nRate: not indicated\nCopyright: permitted\n\
             Emphasis: none\nCategory: PCM coder\nOriginal: original\n\
             Clock: 1000 ppm\n",
        ),
    ] {
        assert_eq!(words.parse::<ChannelStatus>().unwrap(), bytes.parse().unwrap(), "{words}");
    }
}

#[test]
fn modes_rates_and_the_address_are_decoded() {
    let status = |bytes: &[u8]| ChannelStatus::from_bytes(bytes).unwrap();
    assert_eq!([0x0, 0x8, 0x4, 0xC, 0x2, 0xF].map(|code| status(&[1, code]).mode), PairMode::ALL);
    assert_eq!(
        [0x01, 0x41, 0x81, 0xC1].map(|first| status(&[first, 0]).sample_rate),
        [None, Some(44_100), Some(48_000), Some(32_000)]
    );
    assert_eq!(status(&[0x01, 0, 0, 0, 0x10]).sample_rate, Some(96_000));
    assert_eq!(status(&[0x81, 0, 0, 0, 0x80]).sample_rate, Some(47_952));
    let mut bytes = block(&[0x81], 0);
    bytes[18..22].copy_from_slice(&172_800_000u32.to_le_bytes());
    assert_eq!(status(&bytes).time_of_day, Some(172_800_000));
}
