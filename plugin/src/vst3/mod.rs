//! The entry points of the VST3 library. They are our own so that the host gets our own instance.
#![expect(unsafe_code, reason = "a host finds the library by its symbols, and calls it through COM")]

mod factory;
mod instance;

use nice_plug::wrapper::setup_logger;
use nice_plug::wrapper::vst3::vst3::Steinberg::IPluginFactory;
use nice_plug::wrapper::vst3::vst3::{ComPtr, ComWrapper};

use crate::Biphase;
use factory::Factory;

// SAFETY: VST3 reserves the name, with this signature.
#[unsafe(no_mangle)]
extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    ComWrapper::new(Factory::<Biphase>::new()).to_com_ptr().map_or(std::ptr::null_mut(), ComPtr::into_raw)
}

/// What a host calls after loading the library, and before unloading it.
macro_rules! module_hooks {
    ($enter:ident($($handle:ty)?), $leave:ident) => {
        // SAFETY: VST3 reserves the name, with this signature.
        #[unsafe(no_mangle)]
        extern "system" fn $enter($(_: $handle)?) -> bool {
            setup_logger::<Biphase>();
            true
        }

        // SAFETY: as above.
        #[unsafe(no_mangle)]
        extern "system" fn $leave() -> bool {
            true
        }
    };
}

#[cfg(all(unix, not(target_os = "macos")))]
module_hooks!(ModuleEntry(*mut std::ffi::c_void), ModuleExit);
#[cfg(target_os = "macos")]
module_hooks!(bundleEntry(*mut std::ffi::c_void), bundleExit);
#[cfg(windows)]
module_hooks!(InitDll(), ExitDll);
