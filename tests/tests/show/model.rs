//! Random shows, against a plain model of the rules in docs/show.md.

use biphase_control::show::CuePlan;
use biphase_tests::signal::Random;

use crate::bench::*;

/// The frames of a freewheel of a second, and the 2.25 before a frame is overdue.
const RUN_ON: i64 = 28;

#[derive(Clone, Copy, Debug)]
enum Step {
    Play(i64),
    Jump(i64),
    Park(usize),
    Dropout(i64),
    BadFrame(i64),
    /// Silence that outlasts the freewheel.
    Stop,
}

/// It knows what the source did, which the engine has to work out.
#[derive(Default)]
struct Model {
    waits: bool,
    /// The frame that the source plays next, and the first whose cue is still to fire.
    source: i64,
    armed_from: i64,
    fired: Vec<i64>,
}

impl Model {
    fn fire_before(&mut self, frame: i64) {
        self.fired.extend(self.armed_from..frame);
        self.armed_from = self.armed_from.max(frame);
    }

    /// A cue on its frame goes out before anyone can know that the frame will not come.
    fn run_on(&mut self, frames: i64) {
        self.fire_before(self.source + if self.waits { 0 } else { frames });
    }

    fn step(&mut self, step: Step) -> Vec<f32> {
        let from = self.source;
        match step {
            Step::Play(frames) | Step::Dropout(frames) => self.source += frames,
            Step::BadFrame(_) => self.source += 1,
            Step::Park(_) => self.run_on(1),
            Step::Stop => self.run_on(RUN_ON),
            Step::Jump(to) => {
                self.run_on(1);
                (self.source, self.armed_from) = (to, to);
            }
        }
        self.fire_before(self.source);
        match step {
            Step::Play(_) => code(from..self.source),
            Step::Dropout(frames) => silence(frames as usize),
            Step::BadFrame(frame) => code(frame..frame + 1),
            Step::Park(frames) => code(from - 1..from).repeat(frames),
            Step::Stop => silence(40),
            Step::Jump(_) => Vec::new(),
        }
    }
}

#[test]
fn random_shows_fire_what_the_model_does() {
    let shows = std::env::var("BIPHASE_SHOWS").map_or(24, |count| count.parse().unwrap());
    for seed in 0..shows {
        let mut random = Random(seed);
        let mut between = |low: i64, high: i64| low + i64::from(random.bits()) % (high - low);
        let (waits, source) = (seed % 2 == 1, between(0, 1300));
        // A cue on every frame, so that none can hide a fault.
        let mut bench = Bench::new(CuePlan { waits, ..cues_on(0..FRAMES) }, |_| {});
        bench.block = between(16, 2000) as usize;
        let (mut model, mut steps) =
            (Model { waits, source, armed_from: source, ..Model::default() }, Vec::new());
        for turn in 0..16 {
            let elsewhere = (model.source + between(100, 1200)) % 1300;
            let trouble = match between(0, 5) {
                _ if turn == 15 => Step::Park(10),
                _ if model.source > 1380 => Step::Jump(elsewhere),
                0 => Step::Jump(elsewhere),
                1 => Step::Park(between(5, 40) as usize),
                2 => Step::Dropout(between(1, 23)),
                3 => Step::BadFrame(elsewhere),
                _ => Step::Stop,
            };
            for step in [Step::Play(between(10, 40)), trouble] {
                bench.play(&model.step(step));
                steps.push((step, model.source));
            }
        }
        let fired = bench.take();
        let same = fired
            .iter()
            .zip(&model.fired)
            .take_while(|(ours, model)| ours == model)
            .count()
            .saturating_sub(3);
        let [ours, modelled] =
            [&fired, &model.fired].map(|all| Vec::from_iter(all.iter().skip(same).take(10)));
        assert!(fired == model.fired, "show {seed} fired {ours:?} for {modelled:?}: {steps:?}");
    }
}
