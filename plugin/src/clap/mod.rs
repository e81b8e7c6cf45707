//! The entry point of the CLAP library. It is our own so that the host gets our own instance.
#![expect(unsafe_code, reason = "a host finds the library by its symbol, and calls it through C")]

mod instance;

use std::ffi::{c_char, c_void};
use std::ptr;
use std::sync::LazyLock;

use nice_plug::wrapper::clap::{
    CLAP_PLUGIN_FACTORY_ID, CLAP_VERSION, PluginDescriptor, clap_host, clap_plugin, clap_plugin_descriptor,
    clap_plugin_entry, clap_plugin_factory,
};
use nice_plug::wrapper::setup_logger;

use crate::Biphase;
use instance::{Instance, is_id};

// SAFETY: CLAP reserves the name, with this type.
#[unsafe(no_mangle)]
static clap_entry: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(enter),
    deinit: Some(leave),
    get_factory: Some(factory),
};

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(count),
    get_plugin_descriptor: Some(describe),
    create_plugin: Some(create),
};

static DESCRIPTOR: LazyLock<PluginDescriptor> = LazyLock::new(PluginDescriptor::for_plugin::<Biphase>);

extern "C" fn enter(_: *const c_char) -> bool {
    setup_logger::<Biphase>();
    true
}

extern "C" fn leave() {}

unsafe extern "C" fn factory(id: *const c_char) -> *const c_void {
    // SAFETY: the host's id is a C string.
    if unsafe { is_id(id, CLAP_PLUGIN_FACTORY_ID) } { (&raw const FACTORY).cast() } else { ptr::null() }
}

extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn describe(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    if index == 0 { DESCRIPTOR.clap_plugin_descriptor() } else { ptr::null() }
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: the host's id is a C string, and a host outlives its plugins.
    unsafe { if is_id(id, DESCRIPTOR.clap_id()) { Instance::<Biphase>::create(host) } else { ptr::null() } }
}
