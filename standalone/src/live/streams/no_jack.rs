//! Stands in for the JACK session on systems where cpal alone reaches the audio hosts.
#![allow(dead_code, reason = "no session can be made here")]

use anyhow::{Result, bail};
use biphase_control::{Control, MidiPort, MidiPorts};
use biphase_dsp::engine::Listener;

pub fn takes_over(_: cpal::HostId) -> bool {
    false
}

#[derive(Default)]
pub struct Patch {}

pub enum Pace {
    Clock,
    Frames,
    FramesUnlessFarOut,
}

pub struct Halves {
    pub listener: Option<Listener>,
    pub sender: Option<super::lent::Lent>,
    pub channels: [usize; 2],
    pub pace: Pace,
}

pub enum Client {}

impl Client {
    pub fn open() -> Result<Client> {
        bail!("JACK's MIDI is used only on Linux")
    }

    pub fn sample_rate(&self) -> u32 {
        match *self {}
    }

    pub fn start(self, _: &Control, _: Halves, _: &mut Patch) -> Result<Session> {
        match self {}
    }
}

pub enum Session {}

impl Session {
    pub fn link(&mut self, _: Option<MidiPort>, _: Option<MidiPort>) {}

    pub fn tend(&mut self, _: &mut Patch, _: [usize; 2]) -> Result<(), String> {
        match *self {}
    }

    pub fn midi_ports(&self) -> MidiPorts {
        match *self {}
    }

    pub fn is_lost(&self) -> bool {
        match *self {}
    }

    pub fn take_overruns(&self) -> u64 {
        match *self {}
    }
}
