//! The stamp that libltc's code gives a file, wherever in a frame the file begins.

use biphase_dsp::ltc::Reader;
use biphase_media::survey::Run;
use biphase_media::wav::Stamp;
use biphase_tests::chase::{RATE, SECOND, Source};
use biphase_tests::servers::SAMPLE_RATE;

#[test]
fn a_stamp_is_within_a_sample_at_every_phase_of_the_frame() {
    let first_edge = Source::label(0).position(RATE).samples(SAMPLE_RATE) as f64;
    for ppm in [-100.0, 0.0, 80.0] {
        let mut frames = Vec::new();
        Reader::new(SAMPLE_RATE).read(&Source { ppm }.clean(4), |frame| frames.push(frame));
        let mut run = Run::new(&frames[0], SAMPLE_RATE);
        assert!(frames[1..].iter().all(|frame| run.extend(frame, 1.0)));
        for lead in (0..2 * SECOND).map(|samples| samples as f64) {
            let stamp = Stamp::new(run.position_at(-lead, RATE), RATE, SAMPLE_RATE, None);
            let truth = first_edge - lead * (1.0 + ppm * 1e-6);
            let (error, begins_frame) =
                (stamp.time_reference as f64 - truth, stamp.time_reference.is_multiple_of(1920));
            assert!(
                begins_frame || truth.rem_euclid(1920.0) < 1919.3,
                "{truth} is stamped in the frame before"
            );
            assert!(
                error.abs() < if begins_frame { 0.8 } else { 0.55 },
                "{error} samples out, at {ppm} ppm after {lead} of silence"
            );
        }
    }
}
