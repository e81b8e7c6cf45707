//! The few kinds of control that the panel is made of.

use egui::{Button, ComboBox, Label, Response, RichText, Ui, vec2};

use crate::theme::{CAPTION, CONTROL_HEIGHT, GLASS, TEXT};

/// Controls side by side, under a caption.
pub(super) fn captioned<R>(ui: &mut Ui, caption: &str, add: impl FnOnce(&mut Ui) -> R) -> R {
    let column = ui.vertical(|ui| {
        ui.add(Label::new(RichText::new(caption).size(11.0).color(CAPTION)).extend());
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            add(ui)
        })
    });
    column.inner.inner
}

/// A key that is lit while `is_on`.
pub(super) fn key(ui: &mut Ui, name: &str, is_on: bool) -> Response {
    let button = Button::new(RichText::new(name).color(if is_on { GLASS } else { TEXT })).selected(is_on);
    ui.add(if is_on { button.fill(TEXT) } else { button }.min_size(vec2(0.0, CONTROL_HEIGHT)))
}

/// Keys of which one is lit. Returns whether the choice changed.
pub(super) fn keys<T: Copy + PartialEq>(ui: &mut Ui, value: &mut T, choices: &[(T, &str)]) -> bool {
    let before = *value;
    for &(choice, name) in choices {
        if key(ui, name, *value == choice).clicked() {
            *value = choice;
        }
    }
    *value != before
}

/// A drop-down menu of a fixed width, which a screen reader calls `id`. The response is that of its button.
pub(super) fn menu<T: Clone + PartialEq>(
    ui: &mut Ui,
    id: &str,
    width: f32,
    value: &mut T,
    choices: impl IntoIterator<Item = T>,
    name: impl Fn(&T) -> String,
) -> Response {
    let menu = ComboBox::from_id_salt(id).width(width).height(320.0).truncate().selected_text(name(value));
    let button = ui.allocate_ui(vec2(width, CONTROL_HEIGHT), |ui| {
        menu.show_ui(ui, |ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            ui.spacing_mut().item_spacing.y = 0.0;
            for choice in choices {
                let name = name(&choice);
                ui.selectable_value(value, choice, name);
            }
        })
    });
    ui.ctx().accesskit_node_builder(button.inner.response.id, |node| node.set_label(id));
    button.inner.response
}
