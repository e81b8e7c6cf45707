//! The main source and its backup, and which of them the time comes from.

use super::chaser::Chaser;
use super::{Backup, BackupStatus, Settings, Source};
use crate::chase::{State, Trajectory};
use crate::time::Position;

/// Sources that are nearer than this many frames agree, so that one can be steered onto the other.
const AGREEMENT_FRAMES: f64 = 0.5;
/// Two that jump together are apart until both have locked again, which takes less than this many seconds.
const RELOCK_SECONDS: f64 = 0.5;
/// A main source that agreed has failed when the backup is so many frames further on: more than one lost
/// frame and one that is reported late.
const FAILED_FRAMES: f64 = 3.5;
/// With a shorter freewheel it must go over before that ends, which is 2.25 frames after the last at the least.
const HASTY_FRAMES: f64 = 1.6;
/// Going over to one that does not agree is a jump, so that waits for the freewheel, up to this many seconds.
const LONGEST_WAIT: f64 = 2.0;

pub(super) struct Sources {
    pub main: Chaser,
    pub backup: Option<Chaser>,
    is_on_backup: bool,
    freewheel: f64,
    /// When the two were last not known to differ, in the input's own seconds.
    agreed_at: f64,
    /// The clock's run that is being followed, and the number that the sending half knows it by.
    followed: (Option<u32>, u32),
}

impl Sources {
    pub fn new(sample_rate: u32) -> Sources {
        let main = Chaser::new(Source::Ltc, sample_rate);
        Sources {
            main,
            backup: None,
            is_on_backup: false,
            freewheel: 0.0,
            agreed_at: 0.0,
            followed: (None, 0),
        }
    }

    pub fn apply(&mut self, old: &Settings, new: &Settings, sample_rate: u32) {
        if old.backup_in_force() != new.backup_in_force() || old.source != new.source {
            self.choose(false, self.main.read_at);
            let source = new.backup_in_force().map(|backup| match backup {
                Backup::Channel(_) => Source::Ltc,
                Backup::Mtc => Source::Mtc,
                Backup::ArtNet => Source::ArtNet,
            });
            self.backup = source.map(|source| Chaser::new(source, sample_rate));
        }
        if old.source != new.source {
            (self.main, self.followed.0) = (Chaser::new(new.source, sample_rate), None);
        }
        self.freewheel = new.freewheel.as_secs_f64();
        self.both().for_each(|chaser| chaser.apply(new));
    }

    pub fn both(&mut self) -> impl Iterator<Item = &mut Chaser> {
        std::iter::once(&mut self.main).chain(&mut self.backup)
    }

    pub fn get(&mut self, is_backup: bool) -> Option<&mut Chaser> {
        if is_backup { self.backup.as_mut() } else { Some(&mut self.main) }
    }

    pub fn is_on_backup(&self) -> bool {
        self.is_on_backup
    }

    /// The one that the time comes from.
    pub fn in_use(&self) -> &Chaser {
        self.backup.as_ref().filter(|_| self.is_on_backup).unwrap_or(&self.main)
    }

    /// Where that is going. Its run does not change when it goes over to one that agrees.
    pub fn trajectory(&mut self) -> Option<Trajectory> {
        let trajectory = self.in_use().clock.trajectory()?;
        if self.followed.0.replace(trajectory.run) != Some(trajectory.run) {
            self.followed.1 = self.followed.1.wrapping_add(1);
        }
        Some(Trajectory { run: self.followed.1, ..trajectory })
    }

    /// Takes the time from the backup, or from the main source, at the input's own second `now`.
    pub fn choose(&mut self, backup: bool, now: f64) {
        if self.backup.is_some() && std::mem::replace(&mut self.is_on_backup, backup) != backup {
            let run = self.in_use().clock.trajectory().map(|it| it.run);
            self.followed.0 = run.filter(|_| self.agree(now));
        }
    }

    /// Goes over if the backup is running and the main source has failed. Returns whether it did.
    pub fn fail_over(&mut self) -> bool {
        let Some(backup) = self.backup.as_ref().filter(|_| !self.is_on_backup) else { return false };
        let now = backup.read_at;
        let Some(running) = backup.clock.trajectory().filter(|it| now < it.overdue) else { return false };
        let frame = 1.0 / (running.rate.fps() * running.speed.abs().min(1.0));
        let (since, patience) = if self.agree(now) {
            (self.main.read_at, (FAILED_FRAMES * frame).min(HASTY_FRAMES * frame + self.freewheel))
        } else {
            (self.main.read_at.max(backup.began_at), self.freewheel.clamp(RELOCK_SECONDS, LONGEST_WAIT))
        };
        self.choose(now - since > patience, now);
        self.is_on_backup
    }

    fn trajectories(&self) -> Option<(Trajectory, Trajectory)> {
        self.main.clock.trajectory().zip(self.backup.as_ref()?.clock.trajectory())
    }

    fn agree(&self, now: f64) -> bool {
        self.trajectories().is_some_and(|(main, backup)| {
            let lead = backup.position_at(now).wrapping_sub(main.position_at(now), main.rate);
            let is_alike = main.rate == backup.rate && main.holds(now, now) && backup.holds(now, now);
            is_alike && lead.seconds().abs() * main.rate.fps() < AGREEMENT_FRAMES
        })
    }

    /// How they stand at `sample`, when frames have been looked for up to sample `read_to`.
    pub fn status(&mut self, sample: f64, read_to: f64, sample_rate: f64) -> Option<BackupStatus> {
        let [main, backup] =
            [&self.main, self.backup.as_ref()?].map(|it| it.clock.reading_as_of(sample, read_to));
        let are_locked = [main.state, backup.state] == [State::Locked; 2];
        let lead = backup.position.zip(main.position).zip(main.rate).filter(|_| are_locked);
        let lead = lead.map(|((backup, main), rate)| backup.wrapping_sub(main, rate));
        let now = sample / sample_rate;
        if lead.is_none_or(|lead| lead == Position::ZERO) || self.agree(now) {
            self.agreed_at = now;
        }
        Some(BackupStatus {
            is_in_use: self.is_on_backup,
            main: main.state,
            backup: backup.state,
            lead,
            disagrees: now - self.agreed_at > RELOCK_SECONDS,
        })
    }
}
