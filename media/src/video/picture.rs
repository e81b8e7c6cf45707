//! A picture as the bytes that it came in, and where its lines of luma are among them.

use biphase_dsp::time::Rate;
use biphase_dsp::vitc::Field;

/// Black, and the distance from there to peak white, in 8-bit video.
const BLACK: f32 = 16.0;
const RANGE: f32 = 219.0;

/// How a sample is stored: in a byte, or in the low bits of two.
#[derive(Clone, Copy, Debug)]
pub struct Packing {
    pub depth: u32,
    pub is_big_endian: bool,
}

impl Packing {
    pub fn bytes(self) -> usize {
        if self.depth > 8 { 2 } else { 1 }
    }

    /// The sample that `bytes` begins with.
    pub fn get(self, bytes: &[u8]) -> u16 {
        match self.depth {
            8 => bytes[0].into(),
            _ if self.is_big_endian => u16::from_be_bytes([bytes[0], bytes[1]]),
            _ => u16::from_le_bytes([bytes[0], bytes[1]]),
        }
    }

    fn set(self, bytes: &mut [u8], sample: u16) {
        let pair = if self.is_big_endian { sample.to_be_bytes() } else { sample.to_le_bytes() };
        bytes[..self.bytes()].copy_from_slice(&pair[..self.bytes()]);
    }

    /// The sample that `bytes` begins with, as a ten-bit word of the interface.
    pub fn word(self, bytes: &[u8]) -> u16 {
        (u32::from(self.get(bytes)) << 10 >> self.depth) as u16
    }

    pub fn set_word(self, bytes: &mut [u8], word: u16) {
        self.set(bytes, (u32::from(word) << self.depth >> 10) as u16);
    }

    /// One step of 8-bit video.
    fn step(self) -> f32 {
        (1 << (self.depth - 8)) as f32
    }
}

/// How lines are numbered. A slot is a line of the first field and its twin in the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Raster {
    /// No vertical interval was kept, so lines are the picture's rows, from 1.
    Rows,
    /// Television lines of a 525- or 625-line system, from line `top`.
    Scan { system: usize, top: usize },
    /// The 525 lines of a 125M stream.
    Interface,
    /// The 1125 lines of a 260M stream.
    HdInterface,
}

impl Raster {
    pub fn is_interface(self) -> bool {
        matches!(self, Raster::Interface | Raster::HdInterface)
    }

    /// The field in which a television line is counted.
    pub fn field(self, number: usize) -> Field {
        let is_second = self.scan().is_some_and(|(system, _)| number > system.div_ceil(2));
        if is_second { Field::Second } else { Field::First }
    }

    /// How many lines after a television line its twin is.
    fn twin(system: usize) -> usize {
        if system == 1125 { 562 } else { system.div_ceil(2) }
    }

    /// The number of the line that has this slot in `field`. A row needs no field, but its parity.
    pub fn number(self, slot: usize, field: Field, is_lower_row: bool) -> usize {
        match self.scan() {
            Some((system, top)) => top + slot + if field == Field::Second { Raster::twin(system) } else { 0 },
            None => 2 * slot + usize::from(is_lower_row) + 1,
        }
    }

    /// The slot of a line of either field, unless it is above the top.
    pub fn slot(self, number: usize) -> Option<usize> {
        match self.scan() {
            Some((system, top)) => {
                let in_field =
                    number - if self.field(number) == Field::Second { Raster::twin(system) } else { 0 };
                in_field.checked_sub(top).filter(|_| number <= system)
            }
            None => Some(number.checked_sub(1)? / 2),
        }
    }

    pub fn scan(self) -> Option<(usize, usize)> {
        match self {
            Raster::Rows => None,
            Raster::Scan { system, top } => Some((system, top)),
            Raster::Interface => Some((525, 1)),
            Raster::HdInterface => Some((1125, 1)),
        }
    }
}

/// What all the pictures of a stream share.
#[derive(Clone, Copy, Debug)]
pub struct PictureFormat {
    pub width: usize,
    /// Slots in a whole picture.
    pub slots: usize,
    pub raster: Raster,
    pub packing: Packing,
    /// Pictures a second, if the stream says.
    pub fps: Option<f64>,
}

impl PictureFormat {
    /// The time code rate that is nearest to the pictures' own, if any is near.
    pub fn rate(&self) -> Option<Rate> {
        let fps = self.fps?;
        let error = |rate: &Rate| (rate.fps() / fps - 1.0).abs();
        let rates = Rate::ALL.iter().copied().filter(|rate| !rate.is_drop_frame() && error(rate) < 0.01);
        rates.min_by(|a, b| error(a).total_cmp(&error(b)))
    }

    /// Whether `fps` may as well be 0.1% less. The words of a 260M stream are the same at 29.97 as at 30.
    pub fn is_rate_nominal(&self) -> bool {
        self.raster == Raster::HdInterface
    }

    /// Bytes from one luma sample to the next. In the interface, colour lies between them.
    fn stride(&self) -> usize {
        self.packing.bytes() * if self.raster.is_interface() { 2 } else { 1 }
    }

    pub fn load(&self, bytes: &[u8], luma: &mut [f32]) {
        let (packing, scale) = (self.packing, 1.0 / (self.packing.step() * RANGE));
        for (level, sample) in luma.iter_mut().zip(bytes.chunks(self.stride())) {
            *level = f32::from(packing.get(sample)) * scale - BLACK / RANGE;
        }
    }

    pub fn store(&self, luma: &[f32], bytes: &mut [u8]) {
        for (level, sample) in luma.iter().zip(bytes.chunks_mut(self.stride())) {
            self.packing.set(sample, ((BLACK + RANGE * level) * self.packing.step()).round() as u16);
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct ScanLine {
    pub number: usize,
    pub slot: usize,
    /// The field that the line lies in, by its place.
    pub field: Field,
    /// The byte of its first luma sample.
    pub start: usize,
}

/// The words between two timing references, where they may be ancillary data.
#[derive(Clone, Copy, Debug)]
pub struct Space {
    /// Its line, with the byte of the first word.
    pub line: ScanLine,
    pub words: usize,
    /// Bytes from one word to the next.
    pub stride: usize,
    /// After SAV, rather than before it.
    pub is_vertical: bool,
    /// The first word that a new packet may take, if any may.
    pub open_from: Option<usize>,
}

/// The next stretch of a stream. All of them, one after another, are the stream byte for byte.
#[derive(Debug, Default)]
pub struct Picture {
    pub bytes: Vec<u8>,
    /// The lines that may hold VITC.
    pub lines: Vec<ScanLine>,
    /// The ancillary spaces, line by line. Of a line's two, the better for a new packet is first.
    pub spaces: Vec<Space>,
    /// False for a header, or for what is left of a picture that is cut off.
    pub is_picture: bool,
    /// Whether the stream says that the picture has fields.
    pub is_interlaced: bool,
}
