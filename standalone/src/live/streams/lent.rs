//! The sending half, on loan to a stream. It comes back when the stream ends, so that the clock,
//! MIDI Time Code and Art-Net can outlast an output device.

use biphase_control::Tap;
use biphase_dsp::engine::Sender;
use crossbeam_channel::Receiver;

pub type Returned = Receiver<(Sender, Tap)>;

pub struct Lent {
    half: Option<(Sender, Tap)>,
    back: crossbeam_channel::Sender<(Sender, Tap)>,
}

impl Lent {
    pub fn new(sender: Sender, tap: Tap) -> (Lent, Returned) {
        let (back, returned) = crossbeam_channel::bounded(1);
        (Lent { half: Some((sender, tap)), back }, returned)
    }

    /// Safe on the audio thread.
    pub fn half(&mut self) -> Option<&mut (Sender, Tap)> {
        self.half.as_mut()
    }
}

impl Drop for Lent {
    fn drop(&mut self) {
        self.half.take().into_iter().for_each(|half| _ = self.back.try_send(half));
    }
}
