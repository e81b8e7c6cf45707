//! The row of tabs, and the keys that concern the display itself.

use biphase_control::TimeFormat;
use egui::{Align, Button, Layout, Response, RichText, Ui, vec2};

use crate::memory::Question;
use crate::page::Page;
use crate::pass::PanelPass;
use crate::theme::{AMBER, CAPTION, DRAWER, TEXT};
use crate::widgets::menu;

pub(crate) const HEIGHT: f32 = 32.0;

impl PanelPass<'_> {
    pub fn tabs(&mut self, ui: &mut Ui) {
        ui.horizontal_centered(|ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            for page in Page::ALL {
                let count = match page {
                    Page::Marks => self.status.marks.0.len() as u64,
                    Page::Log => self.status.log.total(),
                    _ => 0,
                };
                let name = match count {
                    0 => page.name().to_owned(),
                    1..100 => format!("{} {count}", page.name()),
                    _ => format!("{} 99+", page.name()),
                };
                if self.has_page(page) && tab(ui, &name, self.memory.page == Some(page)).clicked() {
                    self.toggle(page);
                }
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| self.display_keys(ui));
        });
    }

    pub fn toggle(&mut self, page: Page) {
        self.memory.page = Some(page).filter(|&page| self.memory.page != Some(page));
        self.memory.exported = None;
    }

    fn display_keys(&mut self, ui: &mut Ui) {
        let locked = self.memory.locked;
        let lock = switch(ui, if locked { "Panel locked" } else { "Lock" }, locked);
        if lock.on_hover_text("Guard against stray clicks (Ctrl+L)").clicked() {
            self.memory.question = locked.then_some(Question::Unlock);
            self.memory.locked = true;
        }
        if locked {
            return;
        }
        self.memory.full_screen |= switch(ui, "Full", false).on_hover_text("The display alone (F)").clicked();
        if self.is_app() {
            let on_top = &mut self.setup.display.on_top;
            *on_top ^= switch(ui, "On top", *on_top).on_hover_text("Stay above other windows").clicked();
        }
        let quiet = &mut ui.visuals_mut().widgets.inactive;
        (quiet.weak_bg_fill, quiet.bg_stroke.color) =
            (egui::Color32::TRANSPARENT, egui::Color32::TRANSPARENT);
        quiet.fg_stroke.color = CAPTION;
        let name = |format: &TimeFormat| format.name().to_owned();
        menu(ui, "time format", 140.0, &mut self.setup.display.format, TimeFormat::ALL, name);
    }
}

/// The open tab has the colour of its page, and so reads as part of it.
fn tab(ui: &mut Ui, name: &str, is_open: bool) -> Response {
    let text = RichText::new(name).color(if is_open { TEXT } else { CAPTION });
    let corners = egui::CornerRadius { nw: 4, ne: 4, ..Default::default() };
    let button = Button::new(text).selected(is_open).frame_when_inactive(is_open).corner_radius(corners);
    ui.add(
        if is_open { button.fill(DRAWER).stroke((1.0, DRAWER)) } else { button }.min_size(vec2(0.0, HEIGHT)),
    )
}

fn switch(ui: &mut Ui, name: &str, is_on: bool) -> Response {
    let text = RichText::new(name).color(if is_on { AMBER } else { CAPTION });
    let response =
        ui.add(Button::new(if is_on { text.underline() } else { text }).frame_when_inactive(false));
    ui.ctx().accesskit_node_builder(response.id, |node| node.set_toggled(is_on.into()));
    response
}
