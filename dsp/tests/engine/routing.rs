use std::time::Duration;

use biphase_dsp::aes::{PairMode, Patch};
use biphase_dsp::engine::{self, Command, Layout, Mode, Report, Settings, Tapped, Timing};
use biphase_dsp::time::Rate;

use crate::support::*;

/// Two analogue channels, and then eight subframes with a tone on each but 4B, which has code.
fn inputs(seconds: f64) -> Vec<Vec<f32>> {
    let tone = |channel: usize| {
        (0..samples(seconds))
            .map(|at| 0.5 * (at as f64 * 0.002 * (channel + 3) as f64).sin() as f32)
            .collect()
    };
    (0..9).map(tone).chain([play(&mut source("01:00:00:00", Rate::Fps25, 1.0), seconds)]).collect()
}

fn patched(mode: Mode) -> Settings {
    let mut settings = in_mode(mode);
    settings.patch = Patch::new(&[PairMode::Mono, PairMode::Mono, PairMode::Stereo, PairMode::Stereo]);
    (settings.input_1a, settings.output_1a, settings.output) = (2, 2, 9);
    settings
}

/// Runs blocks of 100 in a host or on a device, and applies each of `changes` at its block.
fn routed(
    inputs: &[Vec<f32>],
    layout: Layout,
    changes: &[(usize, Settings)],
    in_host: bool,
) -> Vec<Vec<f32>> {
    let (mut listener, mut sender, mut remote) = engine::new(layout, changes[0].1);
    let mut outputs = vec![Vec::new(); layout.outputs];
    let length = 100 * layout.output_rate as usize / layout.input_rate as usize;
    for block in 0..inputs[0].len() / 100 {
        for (_, settings) in changes.iter().filter(|(at, _)| *at == block) {
            remote.send(Command::Apply(*settings));
        }
        let mut channels: Vec<_> = inputs.iter().map(|input| input[100 * block..][..100].to_vec()).collect();
        let at = Duration::from_secs_f64(block as f64 / 480.0);
        listener.process(&channels, 100, (!in_host).then_some(at));
        if !in_host {
            channels = vec![vec![0.0; length]; layout.outputs];
        }
        sender.process(
            &mut channels,
            length,
            if in_host { Timing::Host { playing_at: None } } else { Timing::Device { at } },
        );
        outputs.iter_mut().zip(channels).for_each(|(output, channel)| output.extend(channel));
    }
    outputs
}

fn largest_step(audio: &[f32]) -> f32 {
    audio.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max)
}

#[test]
fn in_a_host_programme_passes_bit_for_bit_and_the_rest_is_silent() {
    let inputs = inputs(1.0);
    let outputs = routed(&inputs, Layout::new(SAMPLE_RATE, 10), &[(0, patched(Mode::Regenerate))], true);
    for channel in [0, 1, 2, 4, 6, 7] {
        assert!(outputs[channel] == inputs[channel], "channel {channel}");
    }
    assert!([3, 5, 8].iter().all(|&channel| outputs[channel].iter().all(|&sample| sample == 0.0)));
    assert_eq!(read(&outputs[9]).last().unwrap().label, label("01:00:00:23", Rate::Fps25));
}

#[test]
fn channels_can_be_swapped_in_place_and_no_change_clicks() {
    let inputs = inputs(0.5);
    let mut swapped = patched(Mode::Read);
    swapped.patch.as_mut().unwrap().sources = ["3A", "2B", "1A", "3B"].map(|name| name.parse().ok());
    let changes = [
        (0, Settings::default()),
        (20, patched(Mode::Read)),
        (40, swapped),
        (41, Settings::default()),
        (42, swapped),
    ];
    let outputs = routed(&inputs, Layout::new(SAMPLE_RATE, 10), &changes, true);
    for (output, input) in [(2, 6), (4, 5), (6, 2), (7, 7)] {
        assert!(outputs[output][5000..] == inputs[input][5000..], "output {output}");
    }
    // The steepest tone moves 0.011 a sample, and a cut would move up to 1.
    assert!(outputs[..9].iter().all(|output| largest_step(output) < 0.018));
}

#[test]
fn on_one_device_programme_is_off_until_asked_for_and_then_bit_for_bit() {
    let (inputs, mut passing) = (inputs(1.0), patched(Mode::Read));
    passing.pass_programme = true;
    let changes = [(0, patched(Mode::Read)), (100, passing), (400, patched(Mode::Read))];
    let outputs = routed(&inputs, Layout::new(SAMPLE_RATE, 10), &changes, false);
    assert!(
        outputs
            .iter()
            .all(|output| output[..10_000].iter().chain(&output[40_300..]).all(|&sample| sample == 0.0))
    );
    let delay = (0..1000)
        .find(|delay| outputs[2][11_000..40_000] == inputs[2][11_000 - delay..40_000 - delay])
        .unwrap();
    for channel in [4, 6, 7] {
        assert!(outputs[channel][11_000..40_000] == inputs[channel][11_000 - delay..40_000 - delay]);
    }
    assert!(outputs[..9].iter().all(|output| largest_step(output) < 0.018));
}

#[test]
fn between_two_clocks_programme_is_resampled_with_no_gap() {
    let tone: Vec<f32> = (0..samples(60.0)).map(|at| 0.5 * (at as f64 * 0.1).sin() as f32).collect();
    let (mut layout, mut settings) = (Layout::new(SAMPLE_RATE, 1), Settings::default());
    // Blocks of 200 come out, so the output really runs 100 ppm slower than it says.
    (layout.output_rate, layout.one_clock, settings.pass_programme) = (96_010, false, true);
    let out = &routed(&[tone], layout, &[(0, settings)], false)[0][5000..];
    let bend = out.windows(3).map(|three| (three[0] + three[2] - 2.0 * 0.05f32.cos() * three[1]).abs());
    assert!(bend.fold(0.0, f32::max) < 2e-4);
    assert!(out.chunks_exact(200).all(|block| block.iter().any(|&sample| sample > 0.49)));
}

#[test]
fn code_is_marked_where_it_is_found_and_a_full_tap_leaves_a_gap_in_the_count() {
    let inputs = inputs(3.0);
    let (mut listener, _, mut remote) = engine::new(Layout::new(SAMPLE_RATE, 10), Settings::default());
    let (mut tap, mut marked, mut blocks) = (listener.tap(1), 0, Vec::new());
    for at in (0..samples(3.0)).step_by(480) {
        listener.process(&inputs.iter().map(|input| &input[at..]).collect::<Vec<_>>(), 480, None);
        for report in remote.reports() {
            marked = if let Report::Input(status) = report { status.code_channels } else { marked };
        }
        let mut audio = Vec::new();
        while let Some(tapped) = (at >= samples(2.0)).then(|| tap.next(&mut audio)).flatten() {
            if let Tapped::Audio { sample, .. } = tapped {
                assert!(
                    audio
                        .drain(..)
                        .skip(3)
                        .step_by(10)
                        .eq(inputs[3][sample as usize..][..480].iter().copied())
                );
                blocks.push(sample / 480);
            }
        }
    }
    assert_eq!(marked, 1 << 9);
    assert_eq!(blocks, (0..100).chain(201..300).collect::<Vec<_>>());
    assert!(!tap.is_abandoned());
    drop(listener);
    assert!(tap.is_abandoned());
}
