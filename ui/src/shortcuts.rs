//! The keyboard. Whatever starts or stops something needs the command key.

use biphase_control::TimeFormat;
use egui::{Context, Event, Key, Modifiers};

use crate::page::Page;
use crate::pass::PanelPass;

/// The letters that the panel answers to on their own, for a plugin to claim from its host.
pub const PLAIN_KEYS: [&str; 3] = ["m", "f", "t"];

const PAGE_KEYS: [Key; 8] =
    [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6, Key::Num7, Key::Num8];

impl PanelPass<'_> {
    pub fn shortcuts(&mut self, context: &Context) {
        if self.memory.question.is_some() {
            return;
        }
        let is_typing = context.text_edit_focused();
        // A key that is held down must not fill the list with marks, or start and stop by turns.
        let pressed = |wanted: Key, needed: Modifiers| {
            let is_it = |event: &Event| match *event {
                Event::Key { key, pressed: true, repeat: false, modifiers, .. } => {
                    key == wanted && modifiers.matches_logically(needed)
                }
                _ => false,
            };
            (needed.command || !is_typing) && context.input(|input| input.events.iter().any(is_it))
        };
        let (plain, command) = (Modifiers::NONE, Modifiers::COMMAND);

        if pressed(Key::M, plain) || pressed(Key::M, command) {
            self.mark(context);
        }
        if !is_typing && context.input(|input| input.events.contains(&Event::Copy)) {
            self.copy_time(context);
        }
        self.memory.locked ^= pressed(Key::L, command);
        self.memory.full_screen ^= pressed(Key::F, plain) || pressed(Key::F11, plain);
        if pressed(Key::Escape, plain)
            && !egui::Popup::is_any_open(context)
            && !std::mem::take(&mut self.memory.full_screen)
        {
            self.memory.page = None;
        }
        for (page, key) in Page::ALL.into_iter().zip(PAGE_KEYS) {
            if pressed(key, plain) && self.has_page(page) {
                self.toggle(page);
            }
        }
        if self.memory.locked {
            return;
        }
        if pressed(Key::T, plain) {
            let format = &mut self.setup.display.format;
            *format = TimeFormat::ALL[(*format as usize + 1) % TimeFormat::ALL.len()];
        }
        if pressed(Key::Enter, command) {
            context.memory_mut(|memory| memory.stop_text_input());
            self.memory.is_start_due = true;
        }
        if pressed(Key::P, command) {
            self.pause_or_resume();
        }
        if pressed(Key::R, command) {
            self.record_or_stop();
        }
    }
}
