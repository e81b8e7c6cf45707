//! The halves of the engine, as the streams call them. On an audio thread nothing here allocates, locks or panics.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

use biphase_control::outputs::{Destination, MidiEncoder};
use biphase_control::show::CuePlan;
use biphase_control::{Control, SpanFeed};
use biphase_devices::{Callback, Capture, Flow, MidiSink, MidiSource, Playback, Slot, Timestamp};
use biphase_dsp::engine::{self, Layout, Listener, Sender};
use biphase_dsp::mtc::Message;
use ringbuf::traits::{Consumer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

/// Two seconds of quarter frames. The listener takes them at its next block.
const MIDI_CAPACITY: usize = 256;

/// Names a stream. A half is run only by the one whose turn it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ticket(u64);

struct InputHalf {
    listener: Listener,
    midi: HeapCons<(Message, Duration)>,
}

struct OutputHalf {
    sender: Sender,
    feed: SpanFeed,
}

pub struct Halves {
    input: Slot<InputHalf>,
    output: Slot<OutputHalf>,
    midi: Slot<HeapProd<(Message, Duration)>>,
    /// The plans that a MIDI port may be holding, the newest last. None is freed on an audio thread.
    cue_plans: Slot<Vec<Arc<CuePlan>>>,
    turns: [AtomicU64; 2],
    tickets: AtomicU64,
    /// Whether the output runs in the cycle of the host's MIDI ports, which may then read its spans.
    is_output_in_graph: AtomicBool,
}

impl Halves {
    /// Builds a new engine for `control`. No stream runs it yet.
    pub fn new(control: &Control, layout: Layout) -> Arc<Halves> {
        let (listener, sender, feed) = control.attach(layout);
        let (arriving, midi) = HeapRb::new(MIDI_CAPACITY).split();
        let (input, output) =
            (Slot::new(InputHalf { listener, midi }), Slot::new(OutputHalf { sender, feed }));
        let (turns, tickets, is_output_in_graph) = Default::default();
        Arc::new(Halves {
            input,
            output,
            midi: Slot::new(arriving),
            cue_plans: Slot::new(Vec::new()),
            turns,
            tickets,
            is_output_in_graph,
        })
    }

    /// A callback for a new stream. It does nothing until the half is handed to its ticket.
    pub fn callback(self: &Arc<Halves>, flow: Flow) -> (Ticket, Callback) {
        let driver = Box::new(HalfCallback {
            halves: self.clone(),
            ticket: self.tickets.fetch_add(1, Ordering::Relaxed) + 1,
        });
        (
            Ticket(driver.ticket),
            if flow == Flow::Input { Callback::Capture(driver) } else { Callback::Playback(driver) },
        )
    }

    /// Hands the listener to another stream. `prepare` may use it while no stream does.
    pub fn hand_input_to(&self, ticket: Ticket, layout: Layout, prepare: impl FnOnce(&mut Listener)) {
        self.input.with(|input| {
            input.listener.reopen(layout);
            prepare(&mut input.listener);
            self.turns[0].store(ticket.0, Ordering::SeqCst);
        });
    }

    /// Hands the sender to another stream.
    pub fn hand_output_to(&self, ticket: Ticket, layout: Layout, is_in_graph: bool) {
        self.output.with(|output| {
            output.sender.reopen(layout);
            self.is_output_in_graph.store(is_in_graph, Ordering::SeqCst);
            self.turns[1].store(ticket.0, Ordering::SeqCst);
        });
    }

    /// Takes MIDI Time Code from the host's port.
    pub fn midi_sink(self: &Arc<Halves>) -> MidiSink {
        let halves = self.clone();
        Box::new(move |bytes, at| {
            // The ring is full only while the input has stalled, and that is shown.
            Message::parse(bytes)
                .and_then(|message| halves.midi.try_with(|ring| ring.try_push((message, at))));
        })
    }

    /// Has the host's MIDI ports fire cues by `plan`, from their next cycle.
    pub fn plan_cues(&self, plan: &Arc<CuePlan>) {
        let unused: Option<Vec<_>> = self.cue_plans.with(|plans| {
            plans.extend(plans.last().is_none_or(|last| !Arc::ptr_eq(last, plan)).then(|| plan.clone()));
            plans.extract_if(.., |plan| Arc::strong_count(plan) == 1).collect()
        });
        drop(unused);
    }

    /// Gives MIDI Time Code and cues to one of the host's ports, on the samples of the block just played.
    pub fn midi_source(self: &Arc<Halves>, destination: &Destination, plan: &Arc<CuePlan>) -> MidiSource {
        self.plan_cues(plan);
        let (halves, mut encoder, mut plan) = (self.clone(), MidiEncoder::new(destination), plan.clone());
        Box::new(move |write| {
            halves
                .cue_plans
                .try_with(|plans| plans.last().into_iter().for_each(|newest| plan.clone_from(newest)));
            if halves.is_output_in_graph.load(Ordering::SeqCst) {
                halves.output.try_with(|output| {
                    for span in output.sender.spans() {
                        encoder.encode(span, &plan, &mut |sample, bytes| write(span.offset + sample, bytes));
                    }
                });
            }
        })
    }
}

struct HalfCallback {
    halves: Arc<Halves>,
    ticket: u64,
}

impl HalfCallback {
    /// The turn is looked at first so as to keep out of another stream's way, and again because it may have passed.
    fn in_turn<T>(&self, flow: Flow, half: &Slot<T>, work: impl FnOnce(&mut T)) {
        let has_turn = || self.halves.turns[flow as usize].load(Ordering::SeqCst) == self.ticket;
        if has_turn() {
            half.try_with(|half| has_turn().then(|| work(half)));
        }
    }
}

impl Capture for HalfCallback {
    fn capture(&mut self, channels: &[&[f32]], length: usize, timing: Timestamp) {
        self.in_turn(Flow::Input, &self.halves.input, |InputHalf { listener, midi }| {
            if timing.has_stepped {
                listener.note_clock_step();
            }
            // A stream that has just begun has no time to place a message by until after its first block.
            listener.process(channels, length, Some(timing.at));
            midi.pop_iter().for_each(|(message, at)| listener.receive(message, at));
        });
    }
}

impl Playback for HalfCallback {
    fn play(&mut self, channels: &mut [&mut [f32]], length: usize, timing: Timestamp) {
        self.in_turn(Flow::Output, &self.halves.output, |OutputHalf { sender, feed }| {
            if timing.has_stepped {
                sender.note_clock_step();
            }
            sender.process(channels, length, engine::Timing::Device { at: timing.at });
            feed.pass(sender.spans(), timing.measured);
        });
    }
}

#[cfg(test)]
mod tests {
    use biphase_control::{AudioStatus, Command, Face, Setup};
    use biphase_dsp::engine::Mode;
    use biphase_dsp::time::{Label, Rate};
    use biphase_tests::programs::wait_for;

    use super::*;

    #[test]
    fn every_callback_runs_without_allocating_and_only_in_its_turn() {
        let cues: Vec<_> = (0..10_000)
            .map(|at| format!("'{},,,cc 1 2'", Label::from_frame_count(at, Rate::Fps25)))
            .collect();
        let show = format!("start = 0\narm = true\nmtc-out = 'virtual'\ncue = [{}]", cues.join(","));
        let mut setup = Setup::parse(&show).unwrap();
        (setup.engine.mode, setup.engine.pass_programme) = (Mode::Generate, true);
        let (control, layout) = (Control::new(Face::App, setup), Layout::new(48_000, 1));
        control.report_audio(AudioStatus {
            is_live: true,
            carries_midi: [true; 2],
            ..AudioStatus::default()
        });
        let (halves, status) = (Halves::new(&control, layout), control.status());
        let ((input, Callback::Capture(mut capture)), (output, Callback::Playback(mut playback))) =
            (halves.callback(Flow::Input), halves.callback(Flow::Output))
        else {
            panic!("the callbacks are of the wrong kind")
        };
        let (mut sink, mut source, mut messages) =
            (halves.midi_sink(), halves.midi_source(&status.setup.destinations[0], &status.cue_plan), [0; 2]);
        drop(status);
        control.send(Command::Start);
        let mut cycle = |number: u64| {
            let (mut block, at) = ([0.0; 480], Duration::from_millis(10 * number));
            let timing = Timestamp { at, measured: at, has_stepped: false };
            let allocations = allocation_counter::measure(|| {
                playback.play(&mut [&mut block], 480, timing);
                source(&mut |_, bytes| {
                    sink(bytes, at);
                    messages[usize::from(bytes == [0xB0, 1, 2])] += 1;
                });
                capture.capture(&[&block], 480, timing);
            });
            assert_eq!(allocations, Default::default());
            block != [0.0; 480]
        };
        assert!(!(0..100).any(&mut cycle));
        halves.hand_output_to(output, layout, true);
        // Each new input sends the output a new queue for programme.
        for turn in 1..20 {
            halves.hand_input_to(input, layout, |_| {});
            // And each new plan leaves an old one to be freed.
            control.send(Command::edit(&control.status().setup, |setup| setup.show.sends_last ^= true));
            halves.plan_cues(&control.status().cue_plan);
            assert!((100 * turn..100 * turn + 100).filter(|&number| cycle(number)).count() > 70);
        }
        assert!(messages[0] > 1800 && messages[1] > 450, "{messages:?}");
        wait_for("the code to come round", || control.status().engine.has_locked);
    }
}
