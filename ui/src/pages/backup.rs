//! Art-Net as a source, and the source to go over to.

use biphase_control::{ChannelNames, Command, State};
use biphase_dsp::engine::Backup;
use egui::{Label, RichText, Ui};

use crate::pass::PanelPass;
use crate::theme::{AMBER, CAPTION};
use crate::widgets::{captioned, key, menu};

impl PanelPass<'_> {
    pub(super) fn other_sources(&mut self, ui: &mut Ui) {
        if self.is_app() {
            let (now, port) = (self.setup.art_net_in, Some(biphase_control::outputs::ART_NET_PORT));
            self.setup.art_net_in = captioned(ui, "ART-NET IN", |ui| {
                self.listening_field(ui, "Art-Net in", "Off, or 0.0.0.0", now, port)
            });
        }
        let messages = [Backup::Mtc, Backup::ArtNet]
            .into_iter()
            .filter(|_| self.status.face == biphase_control::Face::App);
        let choices = (0..self.channels().0).map(Backup::Channel).chain(messages).map(Some);
        let (side, settings) = (ChannelNames::input(&self.setup.engine), &mut self.setup.engine);
        let name = |backup: &Option<Backup>| match backup {
            Some(Backup::Channel(channel)) => format!("Channel {}", side.short(*channel)),
            Some(Backup::Mtc) => "MTC in".to_owned(),
            Some(_) => "Art-Net in".to_owned(),
            None => "None".to_owned(),
        };
        captioned(ui, "BACKUP", |ui| {
            menu(ui, "backup", 130.0, &mut settings.backup, [None].into_iter().chain(choices), name)
        });
        let Some(backup) = self.status.backup() else { return };
        captioned(ui, "TIME FROM", |ui| {
            for (is_backup, name) in [(false, "Main"), (true, "Backup")] {
                if key(ui, name, backup.is_in_use == is_backup).clicked() {
                    self.commands.push(Command::UseBackup(is_backup));
                }
            }
            let text = match backup.lead_ms {
                Some(lead) => format!(" Backup is {lead:+} ms from main"),
                None => format!(" Main {}, backup {}", backup.main.word(), backup.backup.word()),
            };
            let is_well = !backup.disagrees && [backup.main, backup.backup] == [State::Locked; 2];
            ui.add(Label::new(RichText::new(text).color(if is_well { CAPTION } else { AMBER })).truncate());
        });
    }
}
