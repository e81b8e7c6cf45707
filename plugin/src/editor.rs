//! The panel, in the host's window.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use biphase_control::Control;
use biphase_ui::{MIN_SIZE, Panel, Request, SIZE, Wrapper};
use egui::Id;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::ResizeHint;
use nice_plug::editor::dpi::LogicalSize;
use nice_plug::params::persist::PersistentField;
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::{
    EguiEditor, EguiEditorState, EguiNiceSettings, Frame, KeyCapture, NiceEguiApp, RepaintNotifier,
};

use crate::params::BiphaseParams;

pub struct PanelEditor {
    params: Arc<BiphaseParams>,
    control: Control,
    channels: Arc<AtomicUsize>,
    panel: Panel,
}

pub fn create(
    params: Arc<BiphaseParams>,
    control: Control,
    channels: Arc<AtomicUsize>,
) -> Option<EguiEditor<PanelEditor>> {
    let repaint = RepaintNotifier::new();
    let on_change = repaint.clone();
    control.on_change(move || on_change.request_repaint());
    let resizing = ResizeHint::resizable().with_min_logical_size(MIN_SIZE.into());
    nice_plug_egui::create_egui_editor(
        EguiEditorState::from_size(LogicalSize::<f32>::from(SIZE), 1.0),
        repaint,
        EguiNiceSettings { title: "Biphase".to_owned(), ..Default::default() }.with_resize_hint(resizing),
        PanelEditor { params, control, channels, panel: Panel::default() },
    )
}

impl NiceEguiApp for PanelEditor {
    fn build(&mut self, context: egui::Context, host: GuiContext, _: &mut Frame) -> Result<(), HandlerError> {
        biphase_ui::install_theme(&context);
        // Kept here it goes with the window. nice-plug-egui never says when that has closed, and
        // kept in `self` it could hold the whole instance alive.
        context.data_mut(|data| data.insert_temp(Id::NULL, host));
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        let old = self.params.settings();
        let mut new = old;
        let wrapper = Wrapper::Plugin { channels: self.channels.load(Ordering::Relaxed) };
        let (status, notes, mut links) =
            (self.control.status(), self.control.notes(), self.params.links.get());
        match self.panel.show(ui, (&status, &notes), (&mut new, &mut links), wrapper) {
            Some(Request::Jam) => self.control.jam(),
            Some(Request::FindMidiPorts) => self.control.find_midi_ports(),
            _ => {}
        }
        if links != self.params.links.get() {
            self.params.links.set(links);
        }
        if let Some(host) = ui.data(|data| data.get_temp::<GuiContext>(Id::NULL)) {
            self.params.edit(&host.param_setter(), &old, &new);
        }
        // The space bar belongs to the host's transport, except while something is being typed.
        let is_typing = ui.ctx().egui_wants_keyboard_input();
        frame.set_key_capture(if is_typing { KeyCapture::CaptureAll } else { KeyCapture::IgnoreAll });
    }
}
