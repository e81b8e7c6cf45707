//! The few kinds of control that the panel is made of.

use biphase_control::Meters;
use egui::accesskit::Role;
use egui::{
    Align2, Button, Color32, ComboBox, DragValue, FontId, Label, Painter, Rect, Response, RichText, Sense,
    Ui, Vec2, vec2,
};

use crate::theme::{CAPTION, CONTROL_HEIGHT, GLASS, GREEN, KEY, RED, TEXT};

const METER_FLOOR_DB: f32 = -60.0;
const METER_STEPS: usize = 20;

/// Groups side by side.
pub(crate) fn row(ui: &mut Ui, add: impl FnOnce(&mut Ui)) {
    if ui.horizontal_top(add).response.rect.width() > 0.0 {
        ui.add_space(6.0);
    }
}

/// Controls that belong together, close side by side.
pub(crate) fn group<R>(ui: &mut Ui, add: impl FnOnce(&mut Ui) -> R) -> R {
    let tight = ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        add(ui)
    });
    tight.inner
}

/// Says what `response` is, for a screen reader.
pub(crate) fn described(ui: &Ui, response: &Response, role: Role, label: &str) {
    ui.ctx().accesskit_node_builder(response.id, |node| {
        node.set_role(role);
        node.set_label(label);
        let Rect { min, max } = response.rect;
        node.set_bounds(egui::accesskit::Rect::new(min.x.into(), min.y.into(), max.x.into(), max.y.into()));
    });
}

/// Controls side by side, under a caption.
pub(crate) fn captioned<R>(ui: &mut Ui, caption: &str, add: impl FnOnce(&mut Ui) -> R) -> R {
    let column = ui.vertical(|ui| {
        ui.add(Label::new(RichText::new(caption).size(11.0).color(CAPTION)).extend());
        group(ui, add)
    });
    column.inner
}

/// A key that is lit while `is_on`.
pub(crate) fn key(ui: &mut Ui, name: &str, is_on: bool) -> Response {
    let button = Button::new(RichText::new(name).color(if is_on { GLASS } else { TEXT })).selected(is_on);
    // A key that cannot be changed still has to show what is chosen.
    let opacity = ui.opacity();
    ui.set_opacity(if is_on { opacity.max(0.85) } else { opacity });
    let response = ui.add(if is_on { button.fill(TEXT) } else { button }.min_size(vec2(0.0, CONTROL_HEIGHT)));
    ui.set_opacity(opacity);
    response
}

/// A key that starts or stops something.
pub(crate) fn action(ui: &mut Ui, name: &str, colour: Color32) -> Response {
    ui.add(Button::new(RichText::new(name).color(GLASS)).fill(colour).min_size(vec2(72.0, CONTROL_HEIGHT)))
}

/// A number that is dragged or typed. While "-18" is being typed, "-1" is not taken.
pub(crate) fn number(ui: &mut Ui, name: &str, field: DragValue) -> Response {
    let field = field.update_while_editing(false).clamp_existing_to_range(false);
    let response = ui.add_sized(vec2(104.0, CONTROL_HEIGHT), field);
    described(ui, &response, Role::SpinButton, name);
    response
}

/// A bar of steps from -60 dBFS to full scale, the last of them red.
pub(crate) fn paint_meter(painter: &Painter, rect: Rect, level_db: Option<f32>, colour: Color32) {
    let pitch = rect.width() / METER_STEPS as f32;
    for step in 0..METER_STEPS {
        let threshold = METER_FLOOR_DB * (1.0 - step as f32 / METER_STEPS as f32);
        let fill = match level_db {
            Some(level) if level > threshold && step + 1 == METER_STEPS => RED,
            Some(level) if level > threshold => colour,
            _ => KEY,
        };
        let corner = rect.min + vec2((step as f32 + 0.3) * pitch, 0.0);
        painter.rect_filled(Rect::from_min_size(corner, vec2(0.7 * pitch, rect.height())), 1.0, fill);
    }
}

/// An input's name and meter, and a mark if it carries code.
pub(crate) fn channel_meter(ui: &mut Ui, size: Vec2, name: &str, meters: &Meters, channel: usize) {
    let (rect, response) = ui.allocate_exact_size(size, Sense::hover());
    let (has_code, peak) = (meters.has_code(channel), meters.peak_db(channel));
    let holds = match (has_code, meters.has_sound(channel)) {
        (true, _) => "code",
        (false, true) => "sound",
        (false, false) => "silence",
    };
    described(ui, &response, Role::Meter, &format!("{name}: {holds}"));
    let (painter, inner, font) = (ui.painter(), rect.shrink2(vec2(5.0, 3.0)), FontId::monospace(11.0));
    painter.rect_filled(rect, 3.0, GLASS);
    painter.text(inner.left_top(), Align2::LEFT_TOP, name, font.clone(), TEXT);
    if has_code {
        painter.text(inner.right_top(), Align2::RIGHT_TOP, "LTC", font, GREEN);
    }
    let bar = inner.with_min_y(inner.bottom() - 7.0).translate(vec2(-1.0, 0.0));
    paint_meter(painter, bar, Some(peak.into()), if has_code { GREEN } else { TEXT });
}

/// Keys of which one is lit. Returns whether the choice changed.
pub(crate) fn keys<T: Copy + PartialEq>(ui: &mut Ui, value: &mut T, choices: &[(T, &str)]) -> bool {
    let before = *value;
    for &(choice, name) in choices {
        if key(ui, name, *value == choice).clicked() {
            *value = choice;
        }
    }
    *value != before
}

/// A drop-down menu of a fixed width, which a screen reader calls `id`. The response is that of its button.
pub(crate) fn menu<T: Clone + PartialEq>(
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
