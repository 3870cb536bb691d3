//! The progress bar, with an estimate of the time left.

use std::io::{self, IsTerminal};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::base::budget::Cancel;
use crate::output::render::Progress;

/// Work that is done sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);
/// A task that has not reported for this long is taken to be over.
const SILENCE: Duration = Duration::from_secs(2);
const STEPS: f64 = 1000.0;

/// How far some work has come.
#[derive(Clone, Copy)]
struct Reading {
    name: &'static str,
    began: Instant,
    /// From 0 to 1, at the time `taken`.
    done: f64,
    taken: Instant,
}

impl Reading {
    fn start(name: &'static str) -> Self {
        Self { name, began: Instant::now(), done: 0.0, taken: Instant::now() }
    }

    fn advanced(self, done: f64) -> Self {
        if done > self.done { Self { done, taken: Instant::now(), ..self } } else { self }
    }

    /// The rest, at the pace so far.
    fn estimate(&self) -> String {
        let whole = Duration::try_from_secs_f64((self.taken - self.began).as_secs_f64() / self.done);
        let left = whole.map(|whole| whole.saturating_sub(self.began.elapsed()).max(Duration::from_secs(1)));
        left.map_or(String::new(), |left| format!(", about {} left", HumanDuration(left)))
    }
}

struct Readings {
    drawing: Reading,
    /// A long task within the drawing, such as a reference orbit.
    task: Option<Reading>,
    bar: Option<ProgressBar>,
    is_over: bool,
}

impl Readings {
    fn show(&mut self) {
        let bar = self.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{prefix} {bar:24} {percent:>3}%{wide_msg}");
            ProgressBar::with_draw_target(Some(STEPS as u64), ProgressDrawTarget::stderr())
                .with_style(style.unwrap_or(ProgressStyle::default_bar()))
        });
        let task = self.task.filter(|task| task.done < 1.0 && task.taken.elapsed() < SILENCE);
        // A movie's own estimate matters more than that of a task in one of its frames.
        let (main, aside) = match task {
            Some(task) if self.drawing.done == 0.0 => (task, String::new()),
            Some(task) => (self.drawing, format!(" ({} {:.0}%)", task.name, 100.0 * task.done)),
            None => (self.drawing, String::new()),
        };
        bar.set_prefix(main.name);
        bar.set_position((main.done * STEPS) as u64);
        bar.set_message(main.estimate() + &aside);
    }
}

#[derive(Clone)]
struct Meter(Arc<Mutex<Readings>>);

impl Meter {
    fn readings(&self) -> MutexGuard<'_, Readings> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn tick(&self) {
        std::thread::sleep(PATIENCE);
        while Some(self.readings()).filter(|readings| !readings.is_over).map(|mut readings| readings.show()).is_some() {
            std::thread::sleep(TICK);
        }
    }
}

/// Takes the bar off the screen when it is dropped.
struct Owner(Meter);

impl Owner {
    fn advance(&self, done: f64) {
        let mut readings = self.0.readings();
        readings.drawing = readings.drawing.advanced(done);
    }
}

impl Drop for Owner {
    fn drop(&mut self) {
        let mut readings = self.0.readings();
        readings.is_over = true;
        readings.bar.take().inspect(ProgressBar::finish_and_clear);
    }
}

/// A bar on a terminal, which appears once the work proves long, and vanishes with its last clone. It also shows the
/// tasks that report to `cancel`.
pub(crate) fn progress(cancel: &Cancel) -> Option<Progress> {
    io::stderr().is_terminal().then_some(())?;
    let readings = Readings { drawing: Reading::start("drawing"), task: None, bar: None, is_over: false };
    let meter = Meter(Arc::new(Mutex::new(readings)));
    let (ticking, watching, owner) = (meter.clone(), meter.clone(), Owner(meter));
    std::thread::Builder::new().spawn(move || ticking.tick()).ok()?;
    cancel.watch(Box::new(move |name, done| {
        let task = &mut watching.readings().task;
        let running = task.filter(|task| task.name == name && task.done <= done);
        *task = Some(running.unwrap_or_else(|| Reading::start(name)).advanced(done));
    }));
    Some(Arc::new(move |done| owner.advance(done)))
}
