//! The handle that every client holds, and the worker thread behind it.

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use biphase_dsp::engine::{self, Layout, Listener, Sender, Settings};
use biphase_dsp::time::{Label, Rate};
use crossbeam_channel::{Receiver, select};

use crate::listeners::{self, Served};
use crate::outputs::{Event, Outputs};
use crate::state::CoreState;
use crate::subscribers::Subscribers;
use crate::{
    AudioStatus, Command, Face, FaultSource, Listening, MarkKeeper, RecordStatus, Setup, SpanFeed, Status,
    SteadyClock, Subscription,
};

/// A quarter of the shortest frame, so that the display misses none.
const TICK: Duration = Duration::from_millis(4);
const IDLE_TICK: Duration = Duration::from_secs(3600);

/// The core. Clones share it, and the last one to be dropped ends its threads.
///
/// No method waits for a device or a port, except [`check_outputs`](Self::check_outputs).
#[derive(Clone)]
pub struct Control(Arc<Owner>);

struct Owner {
    core: Arc<Core>,
    /// Wakes the worker, and ends it when it is dropped.
    nudge: Option<crossbeam_channel::Sender<()>>,
    /// The worker, and the thread that opens the listeners.
    threads: Vec<JoinHandle<()>>,
}

struct Core {
    state: Mutex<CoreState>,
    subscribers: Subscribers,
    clock: SteadyClock,
}

impl Core {
    fn state(&self) -> MutexGuard<'_, CoreState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `change` says whether it changed the status.
    fn change(&self, change: impl FnOnce(&mut CoreState) -> bool) {
        let has_changed = change(&mut self.state());
        if has_changed {
            self.subscribers.wake();
        }
    }

    fn work(&self, nudged: &Receiver<()>, events: &Receiver<Event>) {
        loop {
            let tick = if self.state().has_engine() { TICK } else { IDLE_TICK };
            let event = select! {
                recv(nudged) -> nudge => if nudge.is_err() { return } else { None },
                recv(events) -> event => event.ok(),
                default(tick) => None,
            };
            self.change(|state| event.is_some_and(|event| state.take(event)) | state.look());
        }
    }
}

impl Served for Core {
    fn status(&self) -> Status {
        self.state().status.clone()
    }

    fn send(&self, command: Command) {
        self.state().obey(command);
        self.subscribers.wake();
    }

    fn take_art_net(&self, label: Label, rate: Rate) {
        // Before the lock, which may be waited for.
        let at = self.clock.now();
        self.change(|state| state.tell_engine(engine::Command::ArtNet { label, rate, at }));
    }

    fn log(&self, kind: &'static str, text: String) {
        self.state().log_now(kind, text);
        self.subscribers.wake();
    }

    fn report(&self, listening: Listening, fault: Option<String>) {
        self.change(|state| {
            let has_changed = *state.status.listening != listening;
            state.status.listening = Arc::new(listening);
            state.set_fault(FaultSource::Listeners, fault) || has_changed
        });
    }
}

impl Control {
    /// A core that is standing by. It opens no output until it has been told that the audio is live.
    pub fn new(face: Face, setup: Setup) -> Control {
        let (clock, (nudge, nudged)) = (SteadyClock::default(), crossbeam_channel::bounded(1));
        crate::midi::prepare();
        let (outputs, events) = Outputs::start(clock.clone());
        let (link, listeners) = listeners::new();
        let state = Mutex::new(CoreState::new(face, setup, clock.clone(), outputs, link));
        let core = Arc::new(Core { state, subscribers: Subscribers::default(), clock });
        let (worked, served) = (core.clone(), core.clone());
        let threads = vec![
            std::thread::spawn(move || worked.work(&nudged, &events)),
            std::thread::spawn(move || listeners.run(served)),
        ];
        Control(Arc::new(Owner { core, nudge: Some(nudge), threads }))
    }

    /// Carries out `command`. The next status shows it.
    pub fn send(&self, command: Command) {
        self.change(|state| state.obey(command));
    }

    /// The status now.
    pub fn status(&self) -> Status {
        self.0.core.state().status.clone()
    }

    /// Has `wake` called whenever the status changes. It must return at once, and not hold a `Control`.
    pub fn subscribe(&self, wake: impl Fn() + Send + Sync + 'static) -> Subscription {
        self.0.core.subscribers.add(Arc::new(wake))
    }

    /// Gives `work` the status on a thread of its own, so that a slow disk holds up nothing else.
    ///
    /// That is at most every `interval`, and once more when the follower is dropped.
    pub fn follow(
        &self,
        interval: Duration,
        mut work: impl FnMut(&Control, Status) + Send + 'static,
    ) -> Follower {
        let (control, (stop, stopped)) = (self.clone(), crossbeam_channel::bounded::<()>(0));
        let thread = std::thread::spawn(move || {
            while stopped.recv_timeout(interval).is_err_and(|error| error.is_timeout()) {
                work(&control, control.status());
            }
            work(&control, control.status());
        });
        Follower { stop: Some(stop), thread: Some(thread) }
    }

    /// The clock that streams must give their times on.
    pub fn clock(&self) -> &SteadyClock {
        &self.0.core.clock
    }

    /// Builds the app's engine in place of the last one, and returns what the audio threads run.
    pub fn attach(&self, layout: Layout) -> (Listener, Sender, SpanFeed) {
        self.attach_with(layout, None)
    }

    pub(crate) fn attach_with(
        &self,
        layout: Layout,
        settings: Option<Settings>,
    ) -> (Listener, Sender, SpanFeed) {
        let halves = self.change(|state| state.attach(layout, settings));
        self.0.nudge.iter().for_each(|nudge| _ = nudge.try_send(()));
        halves
    }

    /// Lets go of the engine.
    pub fn detach(&self) {
        self.change(CoreState::detach);
    }

    /// Takes the engine's settings from a host, which keeps them as parameters.
    pub fn report_parameters(&self, settings: Settings) {
        self.0.core.change(|state| {
            let has_changed = state.status.setup.engine != settings;
            if has_changed {
                state.change_setup(|setup| setup.engine = settings);
            }
            has_changed
        });
    }

    /// Takes the state of the app's devices, or of the host's channels.
    pub fn report_audio(&self, audio: AudioStatus) {
        self.0.core.change(|state| (*state.status.audio != audio).then(|| state.set_audio(audio)).is_some());
    }

    /// Takes the state of the app's recorder.
    pub fn report_recorder(&self, recorder: RecordStatus) {
        self.0.core.change(|state| {
            let has_changed = *state.status.recorder != recorder;
            state.status.recorder = Arc::new(recorder);
            has_changed
        });
    }

    /// Says what is wrong with `source`, or that nothing is.
    pub fn report_fault(&self, source: FaultSource, fault: Option<String>) {
        self.0.core.change(|state| state.set_fault(source, fault));
    }

    pub(crate) fn doubt_jam(&self) {
        self.change(|state| state.status.is_jam_in_doubt = true);
    }

    /// Adds a line to the log, at the time code now showing.
    pub fn log(&self, kind: &'static str, text: String) {
        self.change(|state| state.log_now(kind, text));
    }

    /// Waits for the MIDI ports, the destinations and the listeners to be opened, and says why one could not be.
    pub fn check_outputs(&self) -> Result<(), String> {
        let state = self.0.core.state();
        let answers = [state.outputs.ask_for_fault(), state.listeners.ask_for_fault()];
        drop(state);
        answers.iter().try_for_each(|answer| answer.recv().ok().flatten().map_or(Ok(()), Err))
    }

    /// Takes up the marks in `path`, and keeps every change there. What goes wrong is a fault in the status.
    pub fn keep_marks_in(&self, path: &Path) {
        let core = Arc::downgrade(&self.0.core);
        let on_fault = move |fault| {
            core.upgrade().inspect(|core| core.change(|state| state.set_fault(FaultSource::Marks, fault)));
        };
        match MarkKeeper::open(path, on_fault.clone()) {
            Ok((keeper, marks)) => drop(self.change(|state| {
                state.status.marks = Arc::new(marks);
                state.keeper.replace(keeper)
            })),
            Err(error) => on_fault(Some(format!("marks cannot be kept in {}: {error}", path.display()))),
        }
    }

    fn change<R>(&self, change: impl FnOnce(&mut CoreState) -> R) -> R {
        let result = change(&mut self.0.core.state());
        self.0.core.subscribers.wake();
        result
    }
}

impl Drop for Owner {
    /// Waits for the threads, because a host may unload the plugin's code straight afterwards.
    fn drop(&mut self) {
        self.nudge = None;
        self.core.state().listeners.quit();
        self.threads.drain(..).for_each(|thread| _ = thread.join());
        // Its thread may want the lock for a last fault.
        let keeper = self.core.state().keeper.take();
        drop(keeper);
    }
}

/// See [`Control::follow`]. Dropping it waits for the last call.
pub struct Follower {
    stop: Option<crossbeam_channel::Sender<()>>,
    thread: Option<JoinHandle<()>>,
}

impl Drop for Follower {
    fn drop(&mut self) {
        self.stop = None;
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
