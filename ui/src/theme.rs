//! Colours and type: a dark face, with one lit window in it.

use egui::{Color32, Context, CornerRadius, FontId, Stroke, TextStyle, Theme, Visuals, vec2};

pub(crate) const FACE: Color32 = Color32::from_rgb(0x17, 0x19, 0x1D);
pub(crate) const DRAWER: Color32 = Color32::from_rgb(0x1E, 0x21, 0x27);
pub(crate) const GLASS: Color32 = Color32::from_rgb(0x06, 0x07, 0x09);
pub(crate) const UNLIT: Color32 = Color32::from_rgb(0x0F, 0x11, 0x15);
pub(crate) const KEY: Color32 = Color32::from_rgb(0x2B, 0x2F, 0x37);
pub(crate) const EDGE: Color32 = Color32::from_rgb(0x3A, 0x3F, 0x49);
pub(crate) const CAPTION: Color32 = Color32::from_rgb(0x8A, 0x92, 0x9E);
pub(crate) const TEXT: Color32 = Color32::from_rgb(0xE2, 0xE6, 0xEC);
pub(crate) const HELD: Color32 = Color32::from_rgb(0x58, 0x5E, 0x68);

pub(crate) const GREEN: Color32 = Color32::from_rgb(0x4B, 0xF0, 0xA0);
pub(crate) const AMBER: Color32 = Color32::from_rgb(0xFF, 0xB0, 0x2E);
pub(crate) const RED: Color32 = Color32::from_rgb(0xFF, 0x62, 0x55);
pub(crate) const BLUE: Color32 = Color32::from_rgb(0x62, 0xC4, 0xFF);
pub(crate) const VIOLET: Color32 = Color32::from_rgb(0xB9, 0x94, 0xFF);

pub(crate) const CONTROL_HEIGHT: f32 = 28.0;

/// Gives a new context the panel's look, whatever the desktop's theme.
pub fn install_theme(context: &Context) {
    context.set_theme(Theme::Dark);
    context.style_mut_of(Theme::Dark, |style| {
        for text in [TextStyle::Body, TextStyle::Button, TextStyle::Monospace] {
            style.text_styles.insert(text, FontId::monospace(13.0));
        }
        style.spacing.item_spacing = vec2(14.0, 4.0);
        style.spacing.button_padding = vec2(10.0, 5.0);
        style.spacing.interact_size = vec2(40.0, CONTROL_HEIGHT);
        style.interaction.selectable_labels = false;
        style.visuals = visuals();
    });
}

fn visuals() -> Visuals {
    let mut visuals = Visuals::dark();
    (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) = (FACE, FACE, GLASS);
    visuals.window_stroke = Stroke::new(1.0, EDGE);
    visuals.selection.bg_fill = Color32::from_rgb(0x4A, 0x52, 0x60);
    visuals.selection.stroke = Stroke::new(1.0, Color32::WHITE);
    visuals.weak_text_color = Some(CAPTION);
    visuals.text_cursor.blink = false;
    let widgets = &mut visuals.widgets;
    for (widget, fill, edge) in [
        (&mut widgets.noninteractive, FACE, EDGE),
        (&mut widgets.inactive, KEY, KEY),
        (&mut widgets.hovered, EDGE, HELD),
        (&mut widgets.active, EDGE, CAPTION),
        (&mut widgets.open, EDGE, HELD),
    ] {
        (widget.bg_fill, widget.weak_bg_fill) = (fill, fill);
        (widget.bg_stroke, widget.fg_stroke) = (Stroke::new(1.0, edge), Stroke::new(1.0, TEXT));
        (widget.corner_radius, widget.expansion) = (CornerRadius::same(3), 0.0);
    }
    visuals
}
