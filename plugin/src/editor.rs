//! The panel, in the host's window.

use std::ffi::CStr;
use std::sync::Arc;

use biphase_control::{Command, Control, Subscription};
use biphase_ui::{MIN_SIZE, PLAIN_KEYS, Panel, SIZE};
use egui::Id;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::ResizeHint;
use nice_plug::editor::dpi::LogicalSize;
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::{
    EguiEditor, EguiEditorState, EguiNiceSettings, Frame, Key, KeyCapture, NiceEguiApp, RepaintNotifier,
};

use crate::params::BiphaseParams;
use crate::poller;

pub struct PanelEditor {
    params: Arc<BiphaseParams>,
    control: Control,
    _repaints: Subscription,
    panel: Panel,
    /// Whether something that is saved, and is no parameter, has changed and the host not been told.
    is_untold: bool,
}

/// baseview calls this method of macOS 14 unasked, which on an older system would end the host. There
/// the plugin has no editor, and the host shows its parameters.
///
/// The version is no guide: an old host is told that every later system is 10.16.
fn can_draw(system: &str, has_method: impl Fn(&CStr, &CStr) -> bool) -> bool {
    system != "macos" || has_method(c"NSView", c"displayLinkWithTarget:selector:")
}

#[cfg(target_os = "macos")]
fn has_method(class: &CStr, method: &CStr) -> bool {
    use objc2::runtime::{AnyClass, Sel};
    AnyClass::get(class).is_some_and(|class| class.responds_to(Sel::register(method)))
}

#[cfg(not(target_os = "macos"))]
fn has_method(_: &CStr, _: &CStr) -> bool {
    false
}

pub fn create(params: Arc<BiphaseParams>, control: Control) -> Option<EguiEditor<PanelEditor>> {
    if !can_draw(std::env::consts::OS, has_method) {
        return None;
    }
    let repaint = RepaintNotifier::new();
    let on_change = repaint.clone();
    let repaints = control.subscribe(move || on_change.request_repaint());
    let resizing = ResizeHint::resizable().with_min_logical_size(MIN_SIZE.into());
    nice_plug_egui::create_egui_editor(
        EguiEditorState::from_size(LogicalSize::<f32>::from(SIZE), 1.0),
        repaint,
        EguiNiceSettings { title: "Biphase".to_owned(), ..Default::default() }
            .with_resize_hint(resizing)
            .with_repaint_poll_interval(poller::NEVER),
        PanelEditor { params, control, _repaints: repaints, panel: Panel::default(), is_untold: false },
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
        let (is_typing, settings) = (ui.ctx().text_edit_focused(), self.params.settings());
        self.control.report_parameters(settings);
        let mut edited = settings;
        for command in self.panel.show(ui, &self.control.status()) {
            self.is_untold |= matches!(command, Command::Marks(_));
            if let Command::Edit(both) = &command {
                self.is_untold |= both[0].differs_in_project(&both[1]);
                edited = both[1].engine;
            }
            self.control.send(command);
        }
        if let Some(host) = ui.data(|data| data.get_temp::<GuiContext>(Id::NULL)) {
            self.params.edit(&host.param_setter(), &settings, &edited);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mac_without_the_display_link_gets_no_editor() {
        assert!(!can_draw("macos", |_, _| false));
        assert!(can_draw("macos", |_, _| true) && can_draw("windows", |_, _| false));
    }
}
