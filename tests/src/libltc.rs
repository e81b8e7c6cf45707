//! libltc as a test peer. It is LGPL, so it is loaded at run time and never linked.
#![allow(unsafe_code, reason = "libltc is a C library")]

use std::ffi::{c_int, c_longlong, c_ulong, c_void};
use std::sync::OnceLock;

use biphase_dsp::time::{Label, Rate, UserBits};
use libloading::Library;

const NAME: &str = match std::env::consts::DLL_EXTENSION.as_bytes() {
    b"dll" => "libltc-11.dll",
    b"dylib" => "libltc.11.dylib",
    _ => "libltc.so.11",
};

type Handle = *mut c_void;

/// `LTCFrameExt` of ltc.h.
#[repr(C)]
struct FrameExt {
    word: [u8; 12],
    start: c_longlong,
    end: c_longlong,
    reverse: c_int,
    bit_lengths: [f32; 80],
    low: u8,
    high: u8,
    volume: f64,
}

/// Declares the functions used, with the signatures that ltc.h gives them.
macro_rules! api {
    ($($name:ident($($argument:ty),*) $(-> $result:ty)?;)*) => {
        struct Api {
            $($name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)*
            _library: Library,
        }

        fn api() -> &'static Api {
            static API: OnceLock<Api> = OnceLock::new();
            // SAFETY: libltc runs no code on loading, and the library outlives the pointers.
            API.get_or_init(|| unsafe {
                let library = Library::new(NAME).expect("libltc is missing: install libltc11");
                Api {
                    $($name: *library.get(stringify!($name).as_bytes()).expect(stringify!($name)),)*
                    _library: library,
                }
            })
        }
    };
}

api! {
    ltc_decoder_create(c_int, c_int) -> Handle;
    ltc_decoder_free(Handle) -> c_int;
    ltc_decoder_write_float(Handle, *const f32, usize, c_longlong);
    ltc_decoder_read(Handle, *mut FrameExt) -> c_int;
    ltc_encoder_create(f64, f64, c_int, c_int) -> Handle;
    ltc_encoder_free(Handle);
    ltc_encoder_get_frame(Handle, *mut [u32; 3]);
    ltc_encoder_set_frame(Handle, *const [u32; 3]);
    ltc_encoder_set_timecode(Handle, *const [u8; 13]);
    ltc_encoder_set_user_bits(Handle, c_ulong);
    ltc_encoder_inc_timecode(Handle) -> c_int;
    ltc_encoder_encode_frame(Handle);
    ltc_encoder_get_bufferptr(Handle, *mut *const u8, c_int) -> c_int;
}

/// A frame as libltc reports it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    /// The digits, as `01:02:03:04` or `01:02:03;04`. They may be no real time.
    pub label: String,
    /// The user bits, group 1 lowest.
    pub user_bits: u32,
    /// The 64 bits before the sync word.
    pub data: u64,
    /// The first sample.
    pub start: i64,
    /// One past the last sample.
    pub end: i64,
    /// Whether it was played backwards.
    pub reverse: bool,
}

/// libltc's decoder.
pub struct Decoder {
    handle: Handle,
    position: i64,
    found: FrameExt,
}

impl Decoder {
    /// A decoder that expects about 25 frames a second.
    pub fn new(sample_rate: u32) -> Decoder {
        // SAFETY: any sizes are allowed, and `FrameExt` is plain numbers, valid when zero.
        let (handle, found) =
            unsafe { ((api().ltc_decoder_create)(sample_rate as c_int / 25, 64), std::mem::zeroed()) };
        assert!(!handle.is_null());
        Decoder { handle, position: 0, found }
    }

    /// Reads `samples`, and gives each frame's 64 bits, start, end and whether it was in reverse.
    pub fn read(&mut self, samples: &[f32], mut on_frame: impl FnMut(u64, i64, i64, bool)) {
        let api = api();
        for block in samples.chunks(4096) {
            // SAFETY: the handle is live, and libltc only reads `block.len()` samples.
            unsafe { (api.ltc_decoder_write_float)(self.handle, block.as_ptr(), block.len(), self.position) };
            self.position += block.len() as i64;
            // SAFETY: the handle is live, and `found` has the layout that libltc fills.
            while unsafe { (api.ltc_decoder_read)(self.handle, &mut self.found) } != 0 {
                let data = u64::from_le_bytes(std::array::from_fn(|at| self.found.word[at]));
                on_frame(data, self.found.start, self.found.end + 1, self.found.reverse != 0);
            }
        }
    }
}

impl Drop for Decoder {
    fn drop(&mut self) {
        // SAFETY: the handle is live, and is not used again.
        unsafe { (api().ltc_decoder_free)(self.handle) };
    }
}

/// All that libltc reads in `samples`.
pub fn decode(samples: &[f32], sample_rate: u32) -> Vec<Decoded> {
    let mut frames = Vec::new();
    Decoder::new(sample_rate).read(samples, |data, start, end, reverse| {
        let bytes = data.to_le_bytes();
        let field = |at: usize, tens: u8| format!("{}{}", bytes[at + 1] & tens, bytes[at] & 15);
        let mark = if bytes[1] & 4 == 0 { ':' } else { ';' };
        let label = format!("{}:{}:{}{mark}{}", field(6, 3), field(4, 7), field(2, 7), field(0, 3));
        let user_bits = bytes.iter().rev().fold(0, |bits, byte| bits << 4 | u32::from(byte >> 4));
        frames.push(Decoded { label, user_bits, data, start, end, reverse });
    });
    frames
}

/// libltc's encoder, which counts the labels itself.
pub struct Encoder(Handle);

impl Encoder {
    /// An encoder whose first frame is `start`. `rate` must not be one of frame pairs.
    pub fn new(sample_rate: u32, rate: Rate, start: Label, user_bits: UserBits) -> Encoder {
        const DROP_FRAME: u32 = 1 << 10;
        let standard = match rate.count() {
            25 => 1,
            24 => 3,
            _ => 0,
        };
        let mut time = [0; 13];
        time[..5].copy_from_slice(b"+0000");
        time[9..].copy_from_slice(&[start.hours(), start.minutes(), start.seconds(), start.frames()]);
        let (api, mut word) = (api(), [0; 3]);
        // SAFETY: the handle is checked, `word` is an `LTCFrame` and `time` an `SMPTETimecode`.
        unsafe {
            let handle = (api.ltc_encoder_create)(sample_rate.into(), rate.fps(), standard, 0);
            assert!(!handle.is_null());
            // libltc takes 29.97 to mean drop frame, and 30 to mean not.
            (api.ltc_encoder_get_frame)(handle, &mut word);
            word[0] = word[0] & !DROP_FRAME | if rate.is_drop_frame() { DROP_FRAME } else { 0 };
            (api.ltc_encoder_set_frame)(handle, &word);
            (api.ltc_encoder_set_user_bits)(handle, user_bits.0.into());
            (api.ltc_encoder_set_timecode)(handle, &time);
            Encoder(handle)
        }
    }

    /// The next frame, as libltc's unsigned 8-bit samples.
    pub fn next_frame(&mut self) -> &[u8] {
        let (api, mut samples) = (api(), std::ptr::null());
        // SAFETY: the handle is live, and its buffer stays as it is while `self` is borrowed.
        unsafe {
            (api.ltc_encoder_encode_frame)(self.0);
            (api.ltc_encoder_inc_timecode)(self.0);
            let length = (api.ltc_encoder_get_bufferptr)(self.0, &mut samples, 1);
            std::slice::from_raw_parts(samples, length as usize)
        }
    }
}

impl Drop for Encoder {
    fn drop(&mut self) {
        // SAFETY: the handle is live, and is not used again.
        unsafe { (api().ltc_encoder_free)(self.0) };
    }
}

/// `frames` frames from libltc's encoder, at its own level of -3 dBFS.
pub fn encode(sample_rate: u32, rate: Rate, start: Label, user_bits: UserBits, frames: usize) -> Vec<f32> {
    let mut encoder = Encoder::new(sample_rate, rate, start, user_bits);
    let mut audio = Vec::new();
    for _ in 0..frames {
        audio.extend(encoder.next_frame().iter().map(|&sample| (f32::from(sample) - 128.0) / 128.0));
    }
    audio
}
