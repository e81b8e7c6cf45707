//! Describes the one class, and makes instances of it.

use std::ffi::c_void;
use std::marker::PhantomData;

use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::PluginInfo;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComWrapper};

use super::instance::Instance;

pub struct Factory<P> {
    info: PluginInfo,
    plugin: PhantomData<P>,
}

impl<P: Vst3Plugin> Factory<P> {
    pub fn new() -> Self {
        Factory { info: PluginInfo::for_plugin::<P>(), plugin: PhantomData }
    }
}

/// Answers a question about class `index`.
///
/// # Safety
///
/// `place` is null or can be written.
unsafe fn describe<T>(index: int32, place: *mut T, description: T) -> tresult {
    if index != 0 || place.is_null() {
        return kInvalidArgument;
    }
    // SAFETY: it is not null, so the caller vouches for it.
    unsafe { place.write(description) };
    kResultOk
}

impl<P: Vst3Plugin> Class for Factory<P> {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

impl<P: Vst3Plugin> IPluginFactoryTrait for Factory<P> {
    unsafe fn getFactoryInfo(&self, place: *mut PFactoryInfo) -> tresult {
        // SAFETY: the host gives room for the answer.
        unsafe { describe(0, place, self.info.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> int32 {
        1
    }

    unsafe fn getClassInfo(&self, index: int32, place: *mut PClassInfo) -> tresult {
        // SAFETY: the host gives room for the answer.
        unsafe { describe(index, place, self.info.create_class_info()) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        place: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: an id is 16 bytes.
        let class = unsafe { class.cast::<[u8; 16]>().as_ref() };
        if class != Some(self.info.cid) || interface.is_null() || place.is_null() {
            return kInvalidArgument;
        }
        let instance = ComWrapper::new(Instance::<P>::new());
        let Some(unknown) = instance.as_com_ref::<FUnknown>() else { return kNoInterface };
        let unknown = unknown.as_ptr();
        // SAFETY: `instance` keeps the object alive until the query has counted the host's reference.
        unsafe { ((*(*unknown).vtbl).queryInterface)(unknown, interface.cast(), place) }
    }
}

impl<P: Vst3Plugin> IPluginFactory2Trait for Factory<P> {
    unsafe fn getClassInfo2(&self, index: int32, place: *mut PClassInfo2) -> tresult {
        // SAFETY: the host gives room for the answer.
        unsafe { describe(index, place, self.info.create_class_info_2()) }
    }
}

impl<P: Vst3Plugin> IPluginFactory3Trait for Factory<P> {
    unsafe fn getClassInfoUnicode(&self, index: int32, place: *mut PClassInfoW) -> tresult {
        // SAFETY: the host gives room for the answer.
        unsafe { describe(index, place, self.info.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}
