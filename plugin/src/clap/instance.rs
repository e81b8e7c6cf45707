//! The object that a CLAP host holds: nice-plug's, but for the render mode, the tail and the offer of an editor.

use std::ffi::{CStr, c_char, c_void};
use std::sync::Arc;

use clap_sys::ext::gui::CLAP_EXT_GUI;
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use nice_plug::prelude::{ClapPlugin, ProcessMode};
use nice_plug::wrapper::clap::{Wrapper, clap_host, clap_plugin};

use crate::offline::OfflineFlag;

#[repr(C)]
pub struct Instance<P: ClapPlugin> {
    /// First, so that the host's pointer to it is one to the whole. Its `plugin_data` is the wrapper,
    /// which is all that nice-plug's functions take from it.
    ours: clap_plugin,
    theirs: clap_plugin,
    wrapper: Arc<Wrapper<P>>,
    offline: OfflineFlag,
    host: *const clap_host,
}

impl<P: ClapPlugin> Instance<P> {
    /// # Safety
    ///
    /// `host` outlives the plugin.
    pub unsafe fn create(host: *const clap_host) -> *const clap_plugin {
        // SAFETY: the caller vouches for `host`.
        let (wrapper, offline) = OfflineFlag::offer_to(|| unsafe { Wrapper::<P>::new(host) });
        let theirs = *wrapper.clap_plugin.borrow();
        let ours = clap_plugin {
            destroy: Some(Self::destroy),
            process: Some(Self::process),
            get_extension: Some(Self::extension),
            ..theirs
        };
        Box::into_raw(Box::new(Instance { ours, theirs, wrapper, offline, host })).cast()
    }

    unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
        // SAFETY: the pointer is from `create`, and this is the host's last use of it.
        let Instance { theirs, wrapper, .. } = *unsafe { Box::from_raw(plugin.cast::<Self>().cast_mut()) };
        if let Some(destroy) = theirs.destroy {
            let theirs = clap_plugin { plugin_data: Arc::into_raw(wrapper).cast_mut().cast(), ..theirs };
            // SAFETY: nice-plug takes `plugin_data` back as an `Arc`, which is given up to it here.
            unsafe { destroy(&theirs) };
        }
    }

    unsafe extern "C" fn process(
        plugin: *const clap_plugin,
        block: *const clap_process,
    ) -> clap_process_status {
        // SAFETY: the pointer is from `create`.
        let this = unsafe { &*plugin.cast::<Self>() };
        // A host may change the mode while we are active, and need not restart us before it renders.
        this.offline.set(this.wrapper.current_process_mode.load() == ProcessMode::Offline);
        // SAFETY: it is the same function, so the host has met its contract.
        this.theirs.process.map_or(CLAP_PROCESS_ERROR, |process| unsafe { process(plugin, block) })
    }

    unsafe extern "C" fn extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
        // SAFETY: the pointer is from `create`, the host outlives it, and the host's id is a C string.
        unsafe {
            if is_id(id, CLAP_EXT_TAIL) {
                return (&raw const TAIL).cast();
            }
            let Instance { theirs, host, .. } = &*plugin.cast::<Self>();
            // nice-plug would end a host that opens the editor without having its own side of the extension.
            if is_id(id, CLAP_EXT_GUI) && (**host).get_extension.is_none_or(|find| find(*host, id).is_null())
            {
                return std::ptr::null();
            }
            theirs.get_extension.map_or(std::ptr::null(), |find| find(plugin, id))
        }
    }
}

/// nice-plug's says none until a block has run.
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(infinite) };

extern "C" fn infinite(_: *const clap_plugin) -> u32 {
    u32::MAX
}

/// # Safety
///
/// `id` is null or a C string.
pub unsafe fn is_id(id: *const c_char, wanted: &CStr) -> bool {
    // SAFETY: it is not null, so the caller vouches for it.
    !id.is_null() && unsafe { CStr::from_ptr(id) } == wanted
}
