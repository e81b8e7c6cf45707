//! The halves of the engine, as the streams call them. On an audio thread nothing here allocates, locks or panics.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

use biphase_control::outputs::MtcEncoder;
use biphase_control::{Control, SpanFeed};
use biphase_devices::{Callback, Capture, Flow, MidiSink, MidiSource, Playback, Slot, Timestamp};
use biphase_dsp::engine::{self, Layout, Listener, Sender};
use biphase_dsp::mtc::Message;
use biphase_dsp::time::Position;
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
        Arc::new(Halves { input, output, midi: Slot::new(arriving), turns, tickets, is_output_in_graph })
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

    /// Gives MIDI Time Code to one of the host's ports, on the samples of the block just played.
    pub fn midi_source(self: &Arc<Halves>, offset: Position) -> MidiSource {
        let (halves, mut encoder) = (self.clone(), MtcEncoder::new(offset));
        Box::new(move |write| {
            if halves.is_output_in_graph.load(Ordering::SeqCst) {
                halves.output.try_with(|output| {
                    for span in output.sender.spans() {
                        encoder.encode(span, &mut |sample, bytes| write(span.offset + sample, bytes));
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
    use biphase_control::{Command, Face, Setup};
    use biphase_dsp::engine::Mode;
    use biphase_tests::programs::wait_for;

    use super::*;

    #[test]
    fn every_callback_runs_without_allocating_and_only_in_its_turn() {
        let mut setup = Setup::default();
        (setup.engine.mode, setup.engine.pass_programme) = (Mode::Generate, true);
        let (control, layout) = (Control::new(Face::App, setup), Layout::new(48_000, 1));
        let halves = Halves::new(&control, layout);
        let ((input, Callback::Capture(mut capture)), (output, Callback::Playback(mut playback))) =
            (halves.callback(Flow::Input), halves.callback(Flow::Output))
        else {
            panic!("the callbacks are of the wrong kind")
        };
        let (mut sink, mut source, mut messages) =
            (halves.midi_sink(), halves.midi_source(Position::ZERO), 0);
        control.send(Command::Start);
        let mut cycle = |number: u64| {
            let (mut block, at) = ([0.0; 480], Duration::from_millis(10 * number));
            let timing = Timestamp { at, measured: at, has_stepped: false };
            let allocations = allocation_counter::measure(|| {
                playback.play(&mut [&mut block], 480, timing);
                source(&mut |_, bytes| {
                    sink(bytes, at);
                    messages += 1;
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
            assert!((100 * turn..100 * turn + 100).filter(|&number| cycle(number)).count() > 70);
        }
        assert!(messages > 1800);
        wait_for("the code to come round", || control.status().engine.has_locked);
    }
}
