//! The built VST3, in a host of our own that chooses the process mode of each set-up and each block.
#![expect(unsafe_code, reason = "a plugin is a foreign library, called through COM")]

use std::cell::RefCell;
use std::ffi::{CStr, c_void};
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::ptr::null_mut;
use std::sync::LazyLock;

use libloading::Library;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper, Interface};

use crate::clap::library;

/// Samples of a block.
pub const BLOCK: usize = 480;
const SAMPLE_RATE: f64 = 48_000.0;
/// The class id of every release, as presets and projects spell it: the bytes of `BiphaseTimeCode1`.
const CLASS: [u32; 4] = [0x4269_7068, 0x6173_6554, 0x696D_6543, 0x6F64_6531];

/// VST3's `ProcessModes`.
#[derive(Clone, Copy, Debug)]
pub enum Mode {
    /// Playing.
    Realtime = 0,
    /// Playing, from blocks that are made a little ahead.
    Prefetch = 1,
    /// A bounce.
    Offline = 2,
}

fn factory() -> ComPtr<IPluginFactory2> {
    // SAFETY: the library is our own plugin, and these are the signatures that VST3 gives the names.
    static LIBRARY: LazyLock<Library> = LazyLock::new(|| unsafe {
        let library = Library::new(library()).unwrap();
        assert!(if cfg!(windows) {
            library.get::<extern "system" fn() -> bool>(b"InitDll").unwrap()()
        } else {
            let name = if cfg!(target_os = "macos") { "bundleEntry" } else { "ModuleEntry" };
            library.get::<extern "C" fn(*mut c_void) -> bool>(name.as_bytes()).unwrap()(null_mut())
        });
        library
    });
    // SAFETY: as above. The factory comes with a reference for us, and the library is never unloaded.
    unsafe {
        let get = LIBRARY.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory").unwrap();
        ComPtr::from_raw(get()).unwrap().cast().unwrap()
    }
}

/// The sub-categories of the one class.
pub fn sub_categories() -> String {
    let factory = factory();
    // SAFETY: the description is plain data, in which the factory writes C strings.
    unsafe {
        let mut info = std::mem::zeroed();
        assert_eq!((factory.countClasses(), factory.getClassInfo2(0, &mut info)), (1, kResultOk));
        CStr::from_ptr(info.subCategories.as_ptr()).to_str().unwrap().to_owned()
    }
}

/// A `.vstpreset` file that holds `state`: a header, the state, and a list of that one chunk.
pub fn preset(state: &str) -> Vec<u8> {
    let class = CLASS.map(|part| format!("{part:08X}")).concat();
    let (one, start, length) = (1_u32.to_le_bytes(), 48_u64, state.len() as u64);
    let header = [b"VST3", &one, class.as_bytes(), &(start + length).to_le_bytes()].concat();
    let list = [&b"List"[..], &one, b"Comp", &start.to_le_bytes(), &length.to_le_bytes()].concat();
    [&header, state.as_bytes(), &list].concat()
}

/// A host with one stereo instance of the plugin.
pub struct Host {
    component: ComPtr<IComponent>,
    processor: ComPtr<IAudioProcessor>,
    is_active: bool,
}

impl Host {
    /// Makes an instance, and does not set it up.
    pub fn open() -> Host {
        let (class, mut object) = (vst3::uid(CLASS[0], CLASS[1], CLASS[2], CLASS[3]), null_mut());
        // SAFETY: both ids are 16 bytes, and the object comes with a reference for us.
        let component = unsafe {
            let result =
                factory().createInstance(class.as_ptr(), IComponent::IID.as_ptr().cast(), &mut object);
            assert_eq!(result, kResultOk);
            let component = ComPtr::<IComponent>::from_raw(object.cast()).unwrap();
            assert_eq!(component.initialize(null_mut()), kResultOk);
            component
        };
        Host { processor: component.cast().unwrap(), component, is_active: false }
    }

    /// The side of the plugin that has its editor.
    pub fn controller(&self) -> ComPtr<IEditController> {
        self.component.cast().unwrap()
    }

    /// Loads state, which the plugin must take.
    pub fn load(&mut self, state: &str) {
        let stream = ComWrapper::new(Stream(RefCell::new(Cursor::new(state.into()))));
        // SAFETY: the stream outlives the call.
        assert_eq!(unsafe { self.component.setState(stream.as_com_ref().unwrap().as_ptr()) }, kResultOk);
    }

    /// Stops the plugin, sets it up for `mode`, and starts it.
    pub fn set_up(&mut self, mode: Mode) {
        self.stop();
        let mut setup = ProcessSetup {
            processMode: mode as int32,
            symbolicSampleSize: SymbolicSampleSizes_::kSample32 as _,
            maxSamplesPerBlock: BLOCK as int32,
            sampleRate: SAMPLE_RATE,
        };
        // SAFETY: the plugin is inactive, and this is the order that VST3 lays down.
        unsafe {
            assert_eq!(self.processor.setupProcessing(&mut setup), kResultOk);
            assert_eq!(self.component.setActive(1), kResultOk);
            assert_eq!(self.processor.setProcessing(1), kResultOk);
        }
        self.is_active = true;
    }

    fn stop(&mut self) {
        if std::mem::take(&mut self.is_active) {
            // SAFETY: the plugin is active, and no block is in hand.
            unsafe {
                self.processor.setProcessing(0);
                self.component.setActive(0);
            }
        }
    }

    /// The samples for which the plugin says that it sounds after its input has stopped.
    pub fn tail(&self) -> u32 {
        // SAFETY: it may be asked at any time.
        unsafe { self.processor.getTailSamples() }
    }

    /// Processes a block of silence that is flagged `mode`, playing `from` a sample.
    pub fn process(&mut self, mode: Mode, from: i64) -> [[f32; BLOCK]; 2] {
        assert!(self.is_active);
        let mut audio = [[[0.0; BLOCK]; 2]; 2];
        let mut channels = audio.each_mut().map(|bus| bus.each_mut().map(|channel| channel.as_mut_ptr()));
        let [mut input, mut output] = channels.each_mut().map(|channels| AudioBusBuffers {
            numChannels: 2,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() },
        });
        // SAFETY: zero is a value of every field, and all that is pointed to outlives the call.
        unsafe {
            let mut context = ProcessContext {
                state: ProcessContext_::StatesAndFlags_::kPlaying as _,
                sampleRate: SAMPLE_RATE,
                projectTimeSamples: from,
                ..std::mem::zeroed()
            };
            let mut data = ProcessData {
                processMode: mode as int32,
                symbolicSampleSize: SymbolicSampleSizes_::kSample32 as _,
                numSamples: BLOCK as int32,
                numInputs: 1,
                numOutputs: 1,
                inputs: &mut input,
                outputs: &mut output,
                processContext: &mut context,
                ..std::mem::zeroed()
            };
            assert_eq!(self.processor.process(&mut data), kResultOk);
        }
        audio[1]
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.stop();
        // SAFETY: the plugin is inactive, and is not called again.
        unsafe { self.component.terminate() };
    }
}

/// State for the plugin to read.
struct Stream(RefCell<Cursor<Vec<u8>>>);

impl Class for Stream {
    type Interfaces = (IBStream,);
}

/// Gives an answer that the caller may not want.
///
/// # Safety
///
/// `place` is null or can be written.
unsafe fn answer<T>(place: *mut T, value: T) -> tresult {
    if !place.is_null() {
        // SAFETY: it is not null, so the caller vouches for it.
        unsafe { place.write(value) };
    }
    kResultOk
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, room: int32, count: *mut int32) -> tresult {
        let mut bytes = vec![0; room as usize];
        let length = self.0.borrow_mut().read(&mut bytes).unwrap();
        // SAFETY: the plugin gives `room` bytes, and a place for the count or none.
        unsafe {
            buffer.cast::<u8>().copy_from(bytes.as_ptr(), length);
            answer(count, length as int32)
        }
    }

    unsafe fn write(&self, _: *mut c_void, _: int32, _: *mut int32) -> tresult {
        kNotImplemented
    }

    unsafe fn seek(&self, offset: int64, whence: int32, position: *mut int64) -> tresult {
        let to = [SeekFrom::Start(offset as u64), SeekFrom::Current(offset), SeekFrom::End(offset)];
        let reached = self.0.borrow_mut().seek(to[whence as usize]).unwrap();
        // SAFETY: the plugin gives a place for the position or none.
        unsafe { answer(position, reached as int64) }
    }

    unsafe fn tell(&self, position: *mut int64) -> tresult {
        // SAFETY: the plugin gives a place for the position or none.
        unsafe { answer(position, self.0.borrow().position() as int64) }
    }
}
