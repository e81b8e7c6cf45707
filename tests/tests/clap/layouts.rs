//! The mono, 4- and 8-channel layouts, and the AES/EBU patch through them.

use biphase_tests::chase::{SECOND, Source};
use biphase_tests::clap::Host;

use crate::{FADE, ODD_BLOCKS, awkward, default, is_silent, same_bits, tone_step, tones};

const SUBFRAMES: [&str; 8] = ["1A", "1B", "2A", "2B", "3A", "3B", "4A", "4B"];

fn host(channels: u32, values: &[(&str, &str)]) -> Host {
    let mut host = Host::new(48_000);
    host.choose_layout(channels);
    host.set(values);
    host
}

/// Names the input that each output is, bit for bit, with `-` for silence and `?` for anything else.
fn carried(input: &[Vec<f32>], output: &[Vec<f32>], from: usize) -> String {
    let name =
        |output: &Vec<f32>| match input.iter().position(|input| same_bits(&input[from..], &output[from..])) {
            Some(channel) => SUBFRAMES[channel],
            None if is_silent(&output[from..]) => "-",
            None => "?",
        };
    output.iter().map(name).collect::<Vec<_>>().join(" ")
}

#[test]
fn every_layout_passes_audio_and_sends_code_on_its_last_channel() {
    fn check<const N: usize>() {
        let (mut host, input) = (host(N as u32, &[]), awkward::<N>(24_000));
        assert_eq!(carried(&input, &host.process(&input, ODD_BLOCKS, Some(0)), 0), SUBFRAMES[..N].join(" "));
        host.set(&[("Mode", "Generate"), ("Output Channel", SUBFRAMES[N - 1])]);
        let output = host.process(&input, ODD_BLOCKS, Some(0));
        default().check(&output[N - 1][2 * FADE..], 2 * FADE as i64);
        assert_eq!(carried(&input, &output[..N - 1], 0), SUBFRAMES[..N - 1].join(" "));

        host.set(&[("Output Channel", &(N + 1).to_string())]);
        let output = host.process(&input, ODD_BLOCKS, Some(0));
        assert_eq!(carried(&input, &output, FADE), SUBFRAMES[..N].join(" "), "a channel that is not there");
    }
    check::<1>();
    check::<2>();
    check::<4>();
    check::<8>();
}

#[test]
fn mono_regenerates_in_place() {
    let source = Source { ppm: 60.0 };
    let [output] = host(1, &[("Mode", "Regenerate")]).process(&[source.clean(3)], ODD_BLOCKS, None);
    source.check(&output[SECOND..], SECOND as f64, 1.0);
}

#[test]
fn four_inputs_go_where_the_guideline_has_them_in_every_mode_with_code_on_4b() {
    let first = ["1A 1B - -", "1A - 2A -"];
    let third = ["3A 3B - ?", "3A - 4A ?"];
    let modes = [
        ("Not Indicated", 0),
        ("Two Channel", 0),
        ("Mono", 1),
        ("Primary/Secondary", 0),
        ("Stereo", 0),
        ("Undefined", 1),
    ];
    let sending = [("AES Inputs", "Four"), ("Mode", "Generate"), ("Output Channel", "4B")];
    let (mut host, input) = (host(8, &sending), awkward::<8>(12_000));
    for (mode_1, row_1) in modes {
        for (mode_3, row_3) in modes {
            host.restart(48_000);
            host.set(&[("AES Mode 1", mode_1), ("AES Mode 3", mode_3)]);
            let output = host.process(&input, ODD_BLOCKS, Some(0));
            let owed = format!("{} {}", first[row_1], third[row_3]);
            assert_eq!(carried(&input, &output, 0), owed, "{mode_1} and {mode_3}");
            default().check(&output[7], 0);
        }
    }
}

#[test]
fn code_on_4b_is_found_or_named_and_regenerated_beside_the_programme() {
    let (source, mut input) = (Source { ppm: 25.0 }, awkward::<8>(2 * SECOND));
    input[7] = source.clean(3)[..2 * SECOND].to_vec();
    for (channel, owed) in
        [("Auto", "1A 1B - ? 3A 3B - -"), ("4b", "1A 1B - ? 3A 3B - -"), ("4A", "1A 1B - - 3A 3B - -")]
    {
        let values = [
            ("AES Inputs", "Four"),
            ("Mode", "Regenerate"),
            ("Input Channel", channel),
            ("Output Channel", "2B"),
        ];
        let output = host(8, &values).process(&input, ODD_BLOCKS, None);
        assert_eq!(carried(&input, &output, 0), owed, "reading {channel}");
        if channel != "4A" {
            source.check(&output[3][SECOND..], SECOND as f64, 1.0);
        }
    }
}

#[test]
fn two_inputs_fill_four_channels_and_a_mono_programme_goes_on_both_tracks() {
    let (mut host, input) = (host(4, &[("AES Inputs", "Two"), ("AES Mode 1", "Mono")]), awkward::<4>(4_800));
    assert_eq!(carried(&input, &host.process(&input, ODD_BLOCKS, None), 0), "1A 1B 2A 2B");
    host.set(&[("AES Allocation", "Two-Track Mono")]);
    assert_eq!(carried(&input, &host.process(&input, ODD_BLOCKS, None), FADE), "1A 1A 2A 2B");
}

#[test]
fn a_typed_subframe_counts_from_1a_wherever_that_is() {
    let (mut host, input) = (host(8, &[("AES Inputs", "Two"), ("AES Output 1A", "5")]), awkward::<8>(24_000));
    assert_eq!(carried(&input, &host.process(&input, ODD_BLOCKS, None), 0), "1A 1B 2A 2B 1A 1B 2A 2B");
    let mut reopened = self::host(8, &[]);
    assert!(reopened.load(&host.save()));
    for mut host in [host, reopened] {
        host.restart(48_000);
        host.set(&[("Mode", "Generate"), ("Output Channel", "2A")]);
        default().check(&host.process(&input, ODD_BLOCKS, Some(0))[6], 0);
    }
}

#[test]
fn changes_of_routing_do_not_click_and_end_bit_for_bit() {
    let changes = [
        (("AES Inputs", "Four"), "1A 1B - - 3A 3B - -"),
        (("AES Mode 1", "Mono"), "1A - 2A - 3A 3B - -"),
        (("AES Source 1", "4B"), "4B - 2A - 3A 3B - -"),
        (("AES Destination 3", "2B"), "4B - 2A 3A - 3B - -"),
        (("AES Source 1", "default"), "1A - 2A 3A - 3B - -"),
        (("AES Inputs", "Off"), "1A 1B 2A 2B 3A 3B 4A 4B"),
    ];
    // The shorter step changes the routing again in the middle of a fade.
    for step in [1_001, FADE / 3] {
        let (mut host, input) = (host(8, &[]), tones::<8>(step * (changes.len() + 1)));
        let part = |at: usize| input.each_ref().map(|channel| channel[at * step..][..step].to_vec());
        let mut whole = host.process(&part(0), ODD_BLOCKS, None);
        for (at, (change, owed)) in (1..).zip(changes) {
            host.set(&[change]);
            let output = host.process(&part(at), ODD_BLOCKS, None);
            if step > FADE {
                assert_eq!(carried(&part(at), &output, FADE), owed, "{change:?}");
            }
            whole.iter_mut().zip(output).for_each(|(whole, output)| whole.extend(output));
        }
        // The steepest tone, and a fade from one peak to the other at 1.5 times its mean slope.
        let limit = tone_step(7) + 2.0 * 1.5 / FADE as f32;
        let steps = whole.iter().flat_map(|channel| channel.windows(2)).map(|pair| (pair[1] - pair[0]).abs());
        let worst = steps.fold(0.0, f32::max);
        assert!(worst <= limit, "a step of {worst}");
    }
}
