//! The object that a VST3 host holds: nice-plug's, but for the process mode and the tail.

use std::sync::atomic::{AtomicBool, Ordering};

use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Class;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ChannelContext::IInfoListenerTrait;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;

use crate::offline::OfflineFlag;

pub struct Instance<P: Vst3Plugin> {
    wrapper: Wrapper<P>,
    offline: OfflineFlag,
    /// The set-up was for a bounce, and the host has yet to show that it flags blocks too.
    is_bounce_unflagged: AtomicBool,
}

impl<P: Vst3Plugin> Instance<P> {
    pub fn new() -> Self {
        let (wrapper, offline) = OfflineFlag::offer_to(Wrapper::new);
        Instance { wrapper, offline, is_bounce_unflagged: AtomicBool::new(false) }
    }
}

/// The constant is signed on Windows and unsigned elsewhere.
fn is_offline(mode: int32) -> bool {
    i64::from(mode) == i64::from(ProcessModes_::kOffline)
}

impl<P: Vst3Plugin> Class for Instance<P> {
    // An interface that nice-plug gains then stops the build until it is forwarded.
    type Interfaces = <Wrapper<P> as Class>::Interfaces;
}

/// Passes methods of an interface, or a whole one, to the wrapper.
macro_rules! forward {
    (impl $interface:ident { $($methods:tt)* }) => {
        impl<P: Vst3Plugin> $interface for Instance<P> {
            forward! { $interface: $($methods)* }
        }
    };
    ($interface:ident: $($method:ident($($name:ident: $kind:ty),*) -> $result:ty;)*) => {$(
        unsafe fn $method(&self, $($name: $kind),*) -> $result {
            // SAFETY: it is the same method, so the host has met its contract.
            unsafe { $interface::$method(&self.wrapper, $($name),*) }
        }
    )*};
}

impl<P: Vst3Plugin> IAudioProcessorTrait for Instance<P> {
    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host's set-up is valid for the length of the call.
        if let Some(setup) = unsafe { setup.as_ref() } {
            self.is_bounce_unflagged.store(is_offline(setup.processMode), Ordering::Relaxed);
        }
        // nice-plug 0.4 activates the plugin in the mode of the last set-up but one.
        // SAFETY: it is the same method, and only reads `setup`.
        unsafe {
            self.wrapper.setupProcessing(setup);
            self.wrapper.setupProcessing(setup)
        }
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the host's block is valid for the length of the call.
        if let Some(data) = unsafe { data.as_ref() } {
            // JUCE and Ardour begin and end a bounce with no new set-up.
            let is_flagged = is_offline(data.processMode);
            let is_unflagged = self.is_bounce_unflagged.fetch_and(!is_flagged, Ordering::Relaxed);
            self.offline.set(is_flagged || is_unflagged);
        }
        // SAFETY: it is the same method, so the host has met its contract.
        unsafe { self.wrapper.process(data) }
    }

    /// Hosts ask during set-up, when nice-plug would say none, and may then suspend us on an empty track.
    unsafe fn getTailSamples(&self) -> uint32 {
        kInfiniteTail
    }

    forward! { IAudioProcessorTrait:
        setBusArrangements(
            ins: *mut SpeakerArrangement, in_count: int32, outs: *mut SpeakerArrangement, out_count: int32
        ) -> tresult;
        getBusArrangement(direction: BusDirection, bus: int32, speakers: *mut SpeakerArrangement) -> tresult;
        canProcessSampleSize(size: int32) -> tresult;
        getLatencySamples() -> uint32;
        setProcessing(is_on: TBool) -> tresult;
    }
}

forward! { impl IPluginBaseTrait {
    initialize(host: *mut FUnknown) -> tresult;
    terminate() -> tresult;
}}

forward! { impl IComponentTrait {
    getControllerClassId(class: *mut TUID) -> tresult;
    setIoMode(mode: IoMode) -> tresult;
    getBusCount(media: MediaType, direction: BusDirection) -> int32;
    getBusInfo(media: MediaType, direction: BusDirection, bus: int32, info: *mut BusInfo) -> tresult;
    getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
    activateBus(media: MediaType, direction: BusDirection, bus: int32, is_on: TBool) -> tresult;
    setActive(is_on: TBool) -> tresult;
    setState(stream: *mut IBStream) -> tresult;
    getState(stream: *mut IBStream) -> tresult;
}}

forward! { impl IEditControllerTrait {
    setComponentState(stream: *mut IBStream) -> tresult;
    setState(stream: *mut IBStream) -> tresult;
    getState(stream: *mut IBStream) -> tresult;
    getParameterCount() -> int32;
    getParameterInfo(index: int32, info: *mut ParameterInfo) -> tresult;
    getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
    getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
    normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
    plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
    getParamNormalized(id: ParamID) -> ParamValue;
    setParamNormalized(id: ParamID, value: ParamValue) -> tresult;
    setComponentHandler(handler: *mut IComponentHandler) -> tresult;
    createView(name: FIDString) -> *mut IPlugView;
}}

forward! { impl IMidiMappingTrait {
    getMidiControllerAssignment(bus: int32, channel: int16, number: CtrlNumber, id: *mut ParamID) -> tresult;
}}

forward! { impl INoteExpressionControllerTrait {
    getNoteExpressionCount(bus: int32, channel: int16) -> int32;
    getNoteExpressionInfo(
        bus: int32, channel: int16, index: int32, info: *mut NoteExpressionTypeInfo
    ) -> tresult;
    getNoteExpressionStringByValue(
        bus: int32, channel: int16, id: NoteExpressionTypeID, value: NoteExpressionValue, text: *mut String128
    ) -> tresult;
    getNoteExpressionValueByString(
        bus: int32, channel: int16, id: NoteExpressionTypeID, text: *const TChar,
        value: *mut NoteExpressionValue
    ) -> tresult;
}}

forward! { impl IProcessContextRequirementsTrait {
    getProcessContextRequirements() -> uint32;
}}

forward! { impl IUnitInfoTrait {
    getUnitCount() -> int32;
    getUnitInfo(index: int32, info: *mut UnitInfo) -> tresult;
    getProgramListCount() -> int32;
    getProgramListInfo(index: int32, info: *mut ProgramListInfo) -> tresult;
    getProgramName(list: ProgramListID, program: int32, name: *mut String128) -> tresult;
    getProgramInfo(list: ProgramListID, program: int32, key: Vst::CString, value: *mut String128) -> tresult;
    hasProgramPitchNames(list: ProgramListID, program: int32) -> tresult;
    getProgramPitchName(list: ProgramListID, program: int32, pitch: int16, name: *mut String128) -> tresult;
    getSelectedUnit() -> UnitID;
    selectUnit(unit: UnitID) -> tresult;
    getUnitByBus(
        media: MediaType, direction: BusDirection, bus: int32, channel: int32, unit: *mut UnitID
    ) -> tresult;
    setUnitProgramData(list_or_unit: int32, program: int32, stream: *mut IBStream) -> tresult;
}}

forward! { impl IInfoListenerTrait {
    setChannelContextInfos(attributes: *mut IAttributeList) -> tresult;
}}
