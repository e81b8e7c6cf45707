//! The panel, in the host's window.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use biphase_control::{Control, Setup};
use biphase_ui::{MIN_SIZE, PLAIN_KEYS, Panel, SIZE, Shown, Wrapper};
use egui::Id;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::ResizeHint;
use nice_plug::editor::dpi::LogicalSize;
use nice_plug::params::persist::PersistentField;
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::{
    EguiEditor, EguiEditorState, EguiNiceSettings, Frame, Key, KeyCapture, NiceEguiApp, RepaintNotifier,
};

use crate::params::BiphaseParams;
use crate::poller;

pub struct PanelEditor {
    params: Arc<BiphaseParams>,
    control: Control,
    channels: Arc<AtomicUsize>,
    panel: Panel,
    /// Whether something that is saved, and is no parameter, has changed and the host not been told.
    is_untold: bool,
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
        EguiNiceSettings { title: "Biphase".to_owned(), ..Default::default() }
            .with_resize_hint(resizing)
            .with_repaint_poll_interval(poller::NEVER),
        PanelEditor { params, control, channels, panel: Panel::default(), is_untold: false },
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
        poller::keep_polling(ui.ctx(), frame);
        let (marks, is_typing) = (self.control.marks(), ui.ctx().text_edit_focused());
        let (settings, links) = (self.params.settings(), self.params.links.get());
        let old = Setup {
            settings,
            links,
            display: self.params.display.map(|display| *display),
            ..Setup::default()
        };
        let mut new = old.clone();
        let wrapper = Wrapper::Plugin { channels: self.channels.load(Ordering::Relaxed) };
        for request in self.panel.show(ui, &Shown::of(&self.control), &mut new, wrapper) {
            request.serve(&self.control);
        }
        self.is_untold |=
            new.links != old.links || new.display != old.display || marks != self.control.marks();
        if new.links != old.links {
            self.params.links.set(new.links);
        }
        if new.display != old.display {
            PersistentField::set(&self.params.display, new.display);
        }
        if let Some(host) = ui.data(|data| data.get_temp::<GuiContext>(Id::NULL)) {
            self.params.edit(&host.param_setter(), &old.settings, &new.settings);
            // A step in the host's undo history for each letter of a note would bury the rest.
            if !is_typing && std::mem::take(&mut self.is_untold) {
                self.params.touch(&host.param_setter());
            }
        }
        // The space bar belongs to the host's transport, except while something is being typed.
        // On X11 this has no effect: baseview passes no key on.
        let shortcuts =
            || KeyCapture::CaptureKeys(PLAIN_KEYS.map(|key| Key::Character(key.to_owned())).into());
        frame.set_key_capture(if ui.ctx().text_edit_focused() {
            KeyCapture::CaptureAll
        } else {
            shortcuts()
        });
    }
}
