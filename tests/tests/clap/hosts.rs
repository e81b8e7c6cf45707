//! What hosts do to a plugin besides playing through it.

use biphase_dsp::time::{Label, Rate};
use biphase_tests::chase::{SECOND, Source};
use biphase_tests::clap::Host;
use biphase_tests::timeline::Timeline;

use crate::{ODD_BLOCKS, awkward, default, generating, is_silent, programme, same_bits};

#[test]
fn code_is_exact_after_each_change_of_sample_rate_block_size_and_layout() {
    let mut host = generating(48_000);
    for (sample_rate, block) in [(192_000, 65_536), (32_000, 3), (88_200, 1_000), (384_000, 16), (44_100, 64)]
    {
        let (timeline, length) = (Timeline { sample_rate, ..default() }, sample_rate as usize / 4);
        host.restart(sample_rate);
        timeline.check(&host.process(&programme(length), &[block], Some(999))[0], 999);
        host.choose_layout(8);
        timeline.check(&host.process(&awkward::<8>(length), &[block], Some(77))[0], 77);
        host.choose_layout(2);
    }
}

#[test]
fn the_tail_is_infinite_before_any_block() {
    assert!(Host::new(48_000).tail().is_infinite());
}

#[test]
fn empty_blocks_change_no_sample_in_any_mode() {
    let code = Source { ppm: 30.0 }.clean(2);
    let [left, _] = programme(code.len());
    let input = [left, code];
    for mode in ["Read", "Generate", "Regenerate", "Jam"] {
        let [plain, gapped] = [&[480][..], &[0, 480, 0, 0]].map(|sizes| {
            let mut host = Host::new(48_000);
            host.set(&[("Mode", mode)]);
            host.process(&input, sizes, Some(0))
        });
        assert!(!is_silent(&plain[0]), "{mode}");
        assert!(same_bits(&plain[0], &gapped[0]) && same_bits(&gapped[1], &input[1]), "{mode}");
    }
}

#[test]
fn a_host_with_no_transport_gets_silence_free_running_code_or_regenerated_code() {
    let (mut host, input) = (generating(48_000), programme(24_000));
    host.has_transport = false;
    let output = host.process(&input, ODD_BLOCKS, None);
    assert!(is_silent(&output[0]) && same_bits(&output[1], &input[1]));
    host.set(&[("Free Run", "On")]);
    default().check(&host.process(&input, ODD_BLOCKS, None)[0], 0);

    let source = Source { ppm: -40.0 };
    let code = source.clean(3);
    host.set(&[("Mode", "Regenerate")]);
    let [output, _] = host.process(&[vec![0.0; code.len()], code], ODD_BLOCKS, None);
    source.check(&output[SECOND..], SECOND as f64, 1.0);
}

#[test]
fn thirty_two_instances_keep_their_own_time_while_others_are_removed() {
    let start = |minutes: u8| {
        let mut host = generating(48_000);
        host.go_live();
        host.set(&[("Start Minutes", &minutes.to_string())]);
        (host, Timeline { zero: Label::new(0, minutes, 0, 0, Rate::Fps25).unwrap(), ..default() })
    };
    let (mut instances, input) = ((0..32).map(start).collect::<Vec<_>>(), programme(12_000));
    for first in [0, 12_000, 24_000] {
        for (host, timeline) in &mut instances {
            timeline.check(&host.process(&input, &[512], Some(first))[0], first);
        }
        instances.drain(..instances.len() / 2);
    }
}

#[test]
fn an_editor_is_offered_only_to_a_host_that_has_its_side_of_one() {
    use clack_extensions::gui::PluginGui;
    use clack_host::prelude::{HostInfo, PluginEntry, PluginInstance};

    assert!(Host::new(48_000).plugin().get_extension::<PluginGui>().is_some());
    #[expect(unsafe_code, reason = "a plugin is a foreign library")]
    // SAFETY: the library is our own plugin, and follows the CLAP interface.
    let entry = unsafe { PluginEntry::load(biphase_tests::clap::library()) }.unwrap();
    let info = HostInfo::new("Bare", "Biphase", "", "1").unwrap();
    let mut bare = PluginInstance::<()>::new(|_| (), |_| (), &entry, c"org.biphase.biphase", &info).unwrap();
    assert!(bare.plugin_handle().get_extension::<PluginGui>().is_none());
}
